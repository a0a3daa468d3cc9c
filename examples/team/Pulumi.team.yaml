# A platform team's production stack, with Postgres, Kafka and GitOps (docs/team.md).
# Copy it to the project's root, and put in your own IDs, addresses and dates.
config:
  aks-nap-webhook:location: eastus2
  aks-nap-webhook:tier: Premium
  aks-nap-webhook:tags: { team: platform, cost-center: "0420" }
  aks-nap-webhook:apiAllowList: [198.51.100.0/24]
  aks-nap-webhook:maintenanceWindow:
    day: Sunday
    notAllowed:
      - { start: 2027-11-22, end: 2027-11-30 }
      - { start: 2027-12-20, end: 2028-01-03 }

  aks-nap-webhook:admins:
    - { objectId: 11111111-1111-4111-8111-111111111111, type: Group }
  aks-nap-webhook:access:
    - { objectId: 77777777-7777-4777-8777-777777777777, type: Group, role: reader }
    - objectId: 22222222-2222-4222-8222-222222222222
      type: Group
      role: writer
      namespaces: [orders, payments]

  aks-nap-webhook:diskResourceGroup: team-disks
  aks-nap-webhook:diskEncryptionSetId: /subscriptions/33333333-3333-4333-8333-333333333333/resourceGroups/team-keys/providers/Microsoft.Compute/diskEncryptionSets/disks
  aks-nap-webhook:tagDisks: true
  aks-nap-webhook:storageClasses:
    - { name: premium-zrs, sku: Premium_ZRS, reclaimPolicy: Retain, default: true }
    # Kafka copies its data between zones itself, so it takes the faster disk that stays in one.
    - name: kafka
      sku: PremiumV2_LRS
      reclaimPolicy: Retain
      fsType: xfs
      mountOptions: [noatime]
      parameters: { DiskIOPSReadWrite: 6000, DiskMBpsReadWrite: 250 }

  aks-nap-webhook:nodePools:
    - name: general
      limits: { cpu: 200, memory: 1Ti }
      nodeClassOverrides: { maxPods: 110 }
    - name: data
      skuFamilies: [E]
      limits: { cpu: 96, memory: 768Gi }
      taints: [{ key: workload, value: data }]
      startupTaints: [{ key: example.com/agent-not-ready }]
      terminationGracePeriod: 2h
      nodePoolOverrides:
        template: { metadata: { annotations: { example.com/owner: data } } }
      nodeClassOverrides:
        kubelet: { cpuManagerPolicy: static }
        linuxOSConfig: { sysctls: { vmMaxMapCount: 262144 } }

  aks-nap-webhook:logRetentionDays: 90
  aks-nap-webhook:clusterOverrides:
    workloadAutoScalerProfile: { keda: { enabled: true } }
    securityProfile:
      defender:
        securityMonitoring: { enabled: true }
        logAnalyticsWorkspaceResourceId: /subscriptions/33333333-3333-4333-8333-333333333333/resourceGroups/team-keys/providers/Microsoft.OperationalInsights/workspaces/security

  aks-nap-webhook:zoneFix: policy
  aks-nap-webhook:installCertManager: false
  aks-nap-webhook:extension: examples/team/workload-identity.ts
