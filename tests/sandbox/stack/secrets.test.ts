import assert from "node:assert/strict";
import { startRegistry } from "../harness/registry";
import { openStack, UP_WITHOUT_PREVIEW } from "../harness/stack";

const SECRETS = {
  "tags.owner": "hunter2-tag",
  "nodePools[0].nodePoolOverrides.template.metadata.annotations.key": "hunter2-pool",
  "monitoring.emails[0]": "hunter2@example.com",
  "clusterOverrides.httpProxyConfig.httpsProxy": "http://a:hunter2@proxy.example.com:3128",
};

describe("a secret in a setting", () => {
  let registry, stack;
  const settings = {
    zoneFix: "none",
    installCertManager: false,
    tagDisks: true,
    logRetentionDays: 30,
    subnetCidr: "10.224.0.0/20",
    nodePools: [{ name: "general", limits: { cpu: 8, memory: "8Gi" } }],
    monitoring: {},
    tags: undefined,
    clusterOverrides: undefined,
  };

  /** Through a preview, an update and a refresh. */
  async function assertHidden() {
    const shown = [
      await stack.pulumi("preview", "--diff"),
      await stack.pulumi(...UP_WITHOUT_PREVIEW, "--diff"),
      await stack.pulumi("stack", "export"),
      await stack.pulumi("refresh", "--yes", "--skip-preview", "--diff"),
      await stack.pulumi("stack", "export"),
    ];
    assert.deepEqual(
      shown.map((text) => text.match(/.{0,200}hunter2.*/g)),
      shown.map(() => null),
    );
  }

  before(async () => {
    registry = await startRegistry();
    stack = await openStack("dev", registry, settings);
  });
  after(() => Promise.all([stack.close(), registry.stop()]));

  it("reaches Azure and the cluster, and neither the state nor a diff", async () => {
    for (const [path, value] of Object.entries(SECRETS))
      await stack.pulumi("config", "set", "--secret", "--path", path, value);
    await assertHidden();
    const { azure } = stack;
    const sent = JSON.stringify([
      azure.all().map(({ inputs }) => inputs),
      await azure.cluster.api.get("/apis/karpenter.sh/v1/nodepools/general"),
    ]);
    for (const value of Object.values(SECRETS)) assert.ok(sent.includes(value), value);
  });

  it("does not show when its key is removed", async () => {
    stack.configure(settings);
    await assertHidden();
  });
});
