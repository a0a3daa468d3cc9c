import assert from "node:assert/strict";
import {
  affinityOf,
  attachment,
  lrs,
  node,
  pod,
  pool,
  wants,
  workload,
  Z1,
  Z2,
  Z3,
  ZONE,
  zrs,
} from "../../cli/cluster-objects";
import { runCli } from "../../cli/run-cli";
import { until } from "../../support/until";
import { term } from "../../volumes/cases";
import { startKubeletsStandIn, WAITS_FOR_DISK } from "../stand-ins/many-kubelets";
import { commandsIn, createAll, explain, openTerminal } from "./explain/operator";
import { startControlPlane } from "../harness/control-plane";
import { KWOK_CLASS, NODE_POOLS, startKarpenter } from "../harness/karpenter";
import { PODS, RBAC } from "../harness/kube-api";
import { boundVolume, refusalFor } from "../harness/workloads";
import { isReady } from "../stand-ins/control-loop";

describe("explain on a cluster", () => {
  let cluster, api, kubelets, terminal, karpenter;

  const podsOf = (prefix) =>
    kubelets.pods().filter(({ metadata }) => metadata.name.startsWith(prefix));
  const untilRunsOn = (prefix, nodeName) =>
    until(`${prefix} to run on ${nodeName} alone`, () => {
      const [only, ...more] = podsOf(prefix);
      return only.spec.nodeName === nodeName && more.length === 0;
    });
  const findingFor = (prefix, cause) =>
    until(`the cause ${cause} for ${prefix}`, async () =>
      [...(await explain("--kubeconfig", cluster.kubeconfig))]
        .flatMap(([name, findings]) => (name.startsWith(prefix) ? findings : []))
        .find((finding) => finding.cause === cause),
    );
  const paste = ({ remedy }) => terminal(commandsIn(remedy).join("\n"));

  before(async () => {
    cluster = await startControlPlane({ users: { developer: "developer-token" } });
    ({ api } = cluster);
    terminal = await openTerminal(cluster);
    kubelets = startKubeletsStandIn(api);
    await createAll(api, [node("one", Z1), node("two", Z2)]);
  });
  after(async () => {
    kubelets.stop();
    await karpenter?.stop();
    await cluster.stop();
  });

  for (const kind of ["StatefulSet", "Deployment"]) {
    it(`frees a ${kind} that is pinned away from its disk, without Karpenter`, async () => {
      const name = kind.toLowerCase();
      const { spec } = pod(name, [name], {
        nodeSelector: { [ZONE]: Z1 },
        affinity: affinityOf(
          term(wants(ZONE, "NotIn", Z2), wants("kubernetes.io/hostname", "Exists")),
        ),
      });
      await createAll(api, [...lrs(name, Z2), workload(kind, name, { podSpec: spec })]);
      await paste(await findingFor(name, "zone"));
      await untilRunsOn(name, "two");
    });
  }

  it("ends a rolling update that waits for the old pod's disk", async () => {
    const on = (zone) => pod("web", ["web"], { nodeSelector: { [ZONE]: zone } }).spec;
    await createAll(api, [...zrs("web"), workload("Deployment", "web", { podSpec: on(Z1) })]);
    await until("the old pod", () => podsOf("web").some(isReady));
    await createAll(api, [attachment("pv-web", "one")]);
    await api.patch("/apis/apps/v1/namespaces/default/deployments/web", {
      spec: { template: { metadata: { annotations: WAITS_FOR_DISK }, spec: on(Z2) } },
    });
    await paste(await findingFor("web", "multi-attach"));
    await untilRunsOn("web", "two");
  });

  it("says what a developer with rights in one namespace may not see, and does not guess", async () => {
    const metadata = { name: "developer" };
    await api.create(`${RBAC}/namespaces/default/roles`, {
      metadata,
      rules: [
        {
          apiGroups: [""],
          resources: ["pods", "persistentvolumeclaims", "events"],
          verbs: ["list"],
        },
      ],
    });
    await api.create(`${RBAC}/namespaces/default/rolebindings`, {
      metadata,
      roleRef: { kind: "Role", name: "developer" },
      subjects: [{ kind: "User", name: "developer" }],
    });
    await createAll(api, [...lrs("far", Z3), pod("far", ["far"])]);
    await findingFor("far", "zone");

    const kubeconfig = cluster.kubeconfigFor({ token: "developer-token" });
    const ask = (...args) => runCli(["explain", "--kubeconfig", kubeconfig, ...args]);
    const [stuck, future, all] = await Promise.all([
      ask("far"),
      ask("statefulset-0", "--zone-loss"),
      ask("-A"),
    ]);
    assert.deepEqual([stuck.code, future.code, all.code], [1, 2, 2]);
    assert.match(stuck.stdout, /far: other\n.*Without the right to list persistentvolumes, nodes/);
    assert.match(stuck.stderr, /may not list csinodes, .*the pods of other namespaces/);
    assert.match(all.stderr, /cannot list resource "pods"/);
    await api.remove(`${PODS}/far`);
  });

  it("does not blame a split volume when a Karpenter that has the fix refuses the pod's size", async () => {
    karpenter = await startKarpenter(cluster, "1.12.1");
    await boundVolume(api, "huge");
    await createAll(api, [
      pool("general", [wants(ZONE, "In", Z1, Z2, Z3)], { nodeClassRef: KWOK_CLASS }),
    ]);
    await until("the pool", async () => isReady(await api.get(`${NODE_POOLS}/general`)));
    await createAll(api, [pod("huge", ["huge"], { cpu: "64", nodeSelector: { [ZONE]: Z3 } })]);
    const refusal = await refusalFor(api, "huge", /./);
    const findings = (await explain("huge", "--kubeconfig", cluster.kubeconfig)).get("huge");
    assert.deepEqual(
      findings.map(({ cause }) => cause),
      ["other"],
      refusal,
    );
  });

  it("moves a pod off a node that cannot attach its Premium disk", async () => {
    const labels = { "karpenter.azure.com/sku-storage-premium-capable": "false" };
    await createAll(api, [
      node("plain", Z2, { labels }),
      ...lrs("premium", Z2),
      pod("premium", ["premium"], { nodeName: "plain", metadata: { annotations: WAITS_FOR_DISK } }),
    ]);
    await paste(await findingFor("premium", "premium"));
    await untilRunsOn("premium", "two");
  });
});
