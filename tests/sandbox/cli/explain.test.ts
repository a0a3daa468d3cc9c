import assert from "node:assert/strict";
import {
  affinityOf,
  apartFrom,
  attachment,
  edited,
  spreadOf,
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
import { commandsIn, commandsOf, createAll, explain, openTerminal } from "./explain/operator";
import { startControlPlane } from "../harness/control-plane";
import { KWOK_CLASS, NODE_POOLS, startKarpenter } from "../harness/karpenter";
import { PODS, RBAC } from "../harness/kube-api";
import { roleOf } from "../harness/roles";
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
  /** Without the copy of a disk, which a remedy offers as another way. */
  const paste = ({ remedy }) =>
    terminal(
      commandsIn(remedy)
        .filter((line) => !line.startsWith("pv-zone-fix migrate"))
        .join("\n"),
    );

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

  for (const [what, rule] of Object.entries({
    spread: spreadOf("spread", ZONE, {
      minDomains: 2,
      matchLabelKeys: ["app.kubernetes.io/version"],
    }),
    apart: apartFrom("apart"),
  })) {
    it(`readies a StatefulSet for the loss of a zone, by making its rule (${what}) a preference`, async () => {
      const template = {
        metadata: { name: "data" },
        spec: { accessModes: ["ReadWriteOnce"], resources: { requests: { storage: "8Gi" } } },
      };
      await createAll(
        api,
        [0, 1].flatMap((ordinal) => zrs(`data-${what}-${ordinal}`)),
      );
      await createAll(api, [
        workload("StatefulSet", what, {
          replicas: 2,
          podSpec: pod(what, [], rule).spec,
          volumeClaimTemplates: [template],
        }),
      ]);
      await terminal(`kubectl rollout status sts/${what} --timeout=3m`);
      const ask = `pv-zone-fix explain sts/${what} --zone-loss`;
      const command = commandsOf(await terminal(ask, [1]));
      await terminal(`${command}\nkubectl rollout status sts/${what} --timeout=3m\n${ask}`);
    });
  }

  it("reads what the cluster autoscaler and Karpenter said, also from another namespace", async () => {
    await api.create("/api/v1/namespaces", { metadata: { name: "shop" } });
    await until("the account", () => api.get("/api/v1/namespaces/shop/serviceaccounts/default"));
    const inShop = { metadata: { namespace: "shop" } };
    const says = (component, name, fields) => ({
      apiVersion: "v1",
      kind: "Event",
      type: "Normal",
      metadata: { name, namespace: "shop" },
      involvedObject: { kind: "Pod", name, namespace: "shop" },
      source: { component },
      ...fields,
    });
    await createAll(api, [
      ...["growing", "refused"].flatMap((name) => {
        const [volume, claim] = lrs(name, Z3, { claimRef: { namespace: "shop", name } });
        return [volume, edited(claim, inShop), pod(name, [name], inShop)];
      }),
      says("cluster-autoscaler", "growing", {
        reason: "TriggeredScaleUp",
        message: "pod triggered scale-up",
      }),
      says("karpenter", "refused", {
        reason: "Nominated",
        message: "Pod should schedule on: nodeclaim/general-x",
      }),
      says("karpenter", "general-x", {
        metadata: { name: "general-x", namespace: "default" },
        involvedObject: { kind: "NodeClaim", name: "general-x" },
        type: "Warning",
        reason: "InsufficientCapacityError",
        message: "the vCPU quota is reached",
      }),
    ]);
    const asReader = ["--kubeconfig", await roleOf(cluster, "explain")];
    await until("both causes", async () => {
      const findings = await explain("shop/growing", "shop/refused", ...asReader);
      assert.match(findings.get("growing")[0].message, /adding a node.*triggered scale-up/);
      assert.match(findings.get("refused")[0].message, /Azure gave no VM.*vCPU quota/);
      return true;
    });
    await api.remove("/api/v1/namespaces/shop/pods");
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
    assert.match(all.stderr, /forbidden to list pods/);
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
    const [now, later] = (await findingFor("premium", "premium")).remedy.split("Once the pod runs");
    await paste({ remedy: now });
    await untilRunsOn("premium", "two");
    await paste({ remedy: later });
    assert.equal((await api.get("/api/v1/nodes/plain")).spec.unschedulable, undefined);
  });
});
