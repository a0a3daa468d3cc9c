import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../support/processes";
import { commandIn } from "../harness/advice";
import { startRegistry } from "../harness/registry";
import { DRIFT_CHECK, openStack } from "../harness/stack";

const SETTINGS = "/api/v1/namespaces/kube-system/configmaps/ama-metrics-settings-configmap";
const KINDS = /Monitor|DataCollection|ActionGroup|RuleGroup/;

// The stand-in for Azure checks each input against the published schemas.
describe("a stack with monitoring", () => {
  let registry, stack, azure, api;
  const made = () =>
    azure.all().filter(({ kind, id }) => KINDS.test(kind) && !id.includes("/hub/"));
  const agent = () => azure.ofKind("ManagedCluster")[0].state.azureMonitorProfile.metrics;

  before(async () => {
    registry = await startRegistry();
    const lean = { zoneFix: "policy", installCertManager: false };
    stack = await openStack("dev", registry, { ...lean, monitoring: {} });
    ({ azure } = stack);
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("comes up, and reaches the address that its warning asks for", async () => {
    const advice = commandIn(await stack.up(), "pulumi config set --path");
    ({ api } = azure.cluster);
    await stack.shell(advice.replace("ADDRESS", "ops@example.com"));
    assert.doesNotMatch(await stack.upWithoutPreview(), /names nobody/);
    const [{ id, state }] = azure.ofKind("ActionGroup");
    assert.equal(state.emailReceivers[0].emailAddress, "ops@example.com");
    for (const { actions } of azure.ofKind("PrometheusRuleGroup")[0].state.rules)
      assert.deepEqual(actions, [{ actionGroupId: id }]);
    assert.match((await api.get(SETTINGS)).data["cluster-metrics"], /volumeattachment/);
    assert.equal(agent().enabled, true);
  });

  it("has no drift after a refresh", () => stack.pulumi(...DRIFT_CHECK));

  it("is turned off only with a token, and leaves nothing", async () => {
    stack.unset("monitoring");
    assert.match(await stack.confirmLosses(), /the metrics workspace metrics-/);
    await stack.upWithoutPreview();
    stack.unset("confirmDeletion");
    assert.deepEqual([made(), agent().enabled], [[], false]);
    await assert.rejects(api.get(SETTINGS), /not found/);
    await stack.pulumi(...DRIFT_CHECK);
  });

  it("hands its scrape settings to the team as the docs say, and then leaves them alone", async () => {
    stack.configure({ monitoring: { emails: ["ops@example.com"] } });
    await stack.upWithoutPreview();
    const page = readFileSync(join(ROOT, "docs/monitoring.md"), "utf8");
    await stack.shell(/```sh\n(pulumi state delete[^`]*)```/.exec(page)[1]);
    const data = {
      "cluster-metrics": 'default-targets-metrics-keep-list: |-\n  kubestate = "ours"',
    };
    await stack.shell(
      `kubectl patch configmap ama-metrics-settings-configmap -n kube-system -p '${JSON.stringify({ data })}'`,
    );
    assert.match(await stack.upWithoutPreview(), /left alone[^]*kubestate = "kube_persistent/);
    assert.partialDeepStrictEqual((await api.get(SETTINGS)).data, data);
  });

  it("moves to an existing workspace in another region, only with the token", async () => {
    azure.add("ResourceGroup", { resourceGroupName: "hub", location: "westeurope" });
    const workspaceId = azure.add("AzureMonitorWorkspace", {
      resourceGroupName: "hub",
      azureMonitorWorkspaceName: "central",
      location: "westeurope",
    });
    stack.configure({ monitoring: { workspaceId } });
    assert.match(await stack.confirmLosses(), /the metrics workspace/);
    await stack.up();
    assert.deepEqual(
      made()
        .map(({ kind, state }) => `${kind} ${state.location ?? ""}`)
        .sort(),
      [
        "DataCollectionEndpoint westeurope",
        "DataCollectionRule westeurope",
        "DataCollectionRuleAssociation ",
        "PrometheusRuleGroup westeurope",
      ],
    );
  });

  it("leaves that workspace and the team's settings when it is turned off", async () => {
    stack.unset("monitoring", "confirmDeletion");
    await stack.upWithoutPreview();
    assert.deepEqual([made(), azure.ofKind("AzureMonitorWorkspace").length], [[], 1]);
    assert.match((await api.get(SETTINGS)).data["cluster-metrics"], /ours/);
  });
});
