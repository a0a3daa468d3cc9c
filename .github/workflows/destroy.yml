name: Destroy
on:
  workflow_dispatch:
    inputs:
      stack:
        description: The stack to destroy
        type: environment
        required: true
      confirmation:
        description: Type "destroy", a space and the stack's name
        required: true
      token:
        description: If a run was refused, the CONFIRM_DELETION token that it printed for its list of losses

permissions: {}

env:
  STACK: ${{ inputs.stack }}

jobs:
  confirm:
    runs-on: ubuntu-latest
    timeout-minutes: 5
    steps:
      - env:
          CONFIRMATION: ${{ inputs.confirmation }}
        run: |
          if [ "$CONFIRMATION" != "destroy $STACK" ]; then
            echo "::error::Nothing was destroyed. Type destroy, a space and the stack's name."
            exit 1
          fi

  destroy:
    needs: confirm
    if: vars.PULUMI_BACKEND_URL != ''
    environment: ${{ inputs.stack }}
    concurrency: stack-${{ inputs.stack }}
    runs-on: ${{ vars.PULUMI_RUNNER || 'ubuntu-latest' }}
    timeout-minutes: 180
    permissions:
      contents: read
      id-token: write
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: ./.github/actions/setup
        with:
          client-id: ${{ vars.DEPLOY_CLIENT_ID }}
          tenant-id: ${{ vars.AZURE_TENANT_ID }}
          subscription-id: ${{ fromJSON(vars.AZURE_SUBSCRIPTION_IDS || '{}')[inputs.stack] || vars.AZURE_SUBSCRIPTION_ID }}
          backend-url: ${{ vars.PULUMI_BACKEND_URL }}
          stack: ${{ inputs.stack }}
      - run: pulumi destroy --stack "$STACK" --yes --non-interactive
        env:
          CONFIRM_DELETION: ${{ inputs.token }}
