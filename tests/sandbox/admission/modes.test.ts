import assert from "node:assert/strict";
import { until } from "../../support/until";
import { inventory } from "../harness/inventory";
import { startRegistry } from "../harness/registry";
import { openStack } from "../harness/stack";
import { untilFixIs } from "../harness/workloads";

/** The namespace stays, with what Kubernetes and cert-manager have put there. */
const KEPT =
  /^(Namespace \/pv-zone-fix-webhook|ConfigMap \S+\/kube-root-ca.crt|ServiceAccount \S+\/default|Secret pv-zone-fix-webhook\/\S+-(ca|tls))$/;

describe("changing zoneFix", () => {
  let registry, stack, withoutFix;
  const certManager = async () =>
    (
      await stack.azure.cluster.api.get(
        "/apis/apps/v1/namespaces/cert-manager/deployments/cert-manager-cainjector",
      )
    ).metadata.uid;

  /** Returns what the cluster holds beyond a stack without the fix. */
  async function changeTo(zoneFix) {
    const before = [await certManager(), [...stack.azure.writes]];
    stack.configure({ zoneFix });
    await stack.up();
    await untilFixIs(stack.azure.cluster.api, zoneFix !== "none");
    assert.deepEqual([await certManager(), stack.azure.writes], before);
    const now = await inventory(stack.azure.cluster);
    assert.deepEqual(
      withoutFix.filter((it) => !now.includes(it)),
      [],
    );
    return now.filter((it) => !withoutFix.includes(it) && !KEPT.test(it));
  }

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("dev", registry, { zoneFix: "none" });
    await stack.upWithoutPreview();
    await untilFixIs(stack.azure.cluster.api, false);
    withoutFix = await inventory(stack.azure.cluster);
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("from none to webhook adds the webhook", async () => {
    assert.ok(
      (await changeTo("webhook")).includes("MutatingWebhookConfiguration /pv-zone-fix-webhook"),
    );
  });

  it("from webhook to policy leaves the policy alone behind", async () => {
    assert.deepEqual(await changeTo("policy"), [
      "MutatingAdmissionPolicy /pv-zone-fix",
      "MutatingAdmissionPolicyBinding /pv-zone-fix",
    ]);
  });

  it("shows no change in policy mode after a refresh", async () => {
    await stack.pulumi("refresh", "--yes", "--skip-preview", "--expect-no-changes");
    assert.deepEqual(await stack.changes(), []);
  });

  it("from policy to webhook removes the policy", async () => {
    assert.deepEqual(
      (await changeTo("webhook")).filter((it) => it.includes("AdmissionPolicy")),
      [],
    );
  });

  it("with dryRun the webhook logs the merge and makes none", async () => {
    stack.configure({ dryRun: true });
    await stack.up();
    const { api, kubelet } = stack.azure.cluster;
    await untilFixIs(api, false);
    await until("the log", () =>
      kubelet.containers().some(({ log }) => log().includes('"would_merge"')),
    );
  });

  it("from webhook to none leaves nothing but its namespace", async () => {
    assert.deepEqual(await changeTo("none"), []);
  });
});
