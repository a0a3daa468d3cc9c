// All commands say the same of one disk, from a file as from a cluster.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { KINDS } from "../../cli/model/snapshot";
import { temporaryFolder } from "../support/processes";
import { term, zoneIn } from "../volumes/cases";
import { claim, DRIVER, node, ownedBy, pod, Z1, Z2, Z3 } from "./cluster-objects";
import { diskId, groupId, PROVISIONED, PVCS, PVS, settle } from "./cluster-stand-in/controllers";
import { openSite, runInProcess } from "./cluster-stand-in/site";

const SEED = 20270104;

const anyDisk = fc.record({
  origin: fc.constantFrom("provisioned", "in-tree", "written"),
  isZonal: fc.boolean(),
  group: fc.constantFrom("nodes", "disks"),
  /** What a person has typed into a written volume, and into a second volume of the disk. */
  typed: fc.record({
    skuName: fc.constantFrom(undefined, "Premium_LRS", "Premium_ZRS"),
    zones: fc.constantFrom([], [Z1], [Z1, Z2, Z3]),
  }),
  hasSecondVolume: fc.boolean(),
  isClassNewer: fc.boolean(),
});

function volumeOf(name, id, { origin, isZonal, typed, isClassNewer }) {
  const zones = origin === "written" ? typed.zones : isZonal ? [Z1] : [Z1, Z2, Z3];
  const skuName = isZonal ? "Premium_LRS" : "Premium_ZRS";
  const volumeAttributes =
    origin === "written" ? { skuName: typed.skuName } : { skuName, ...PROVISIONED };
  return {
    metadata: {
      name,
      creationTimestamp: isClassNewer ? "2026-01-01T00:00:00Z" : "2026-12-01T00:00:00Z",
      annotations: { "pv.kubernetes.io/provisioned-by": DRIVER },
    },
    spec: {
      accessModes: ["ReadWriteOnce"],
      capacity: { storage: "8Gi" },
      persistentVolumeReclaimPolicy: "Retain",
      // A class that was made anew says the opposite.
      storageClassName: isZonal === isClassNewer ? "zrs" : "lrs",
      claimRef: { namespace: "shop", name },
      ...(origin === "in-tree"
        ? { azureDisk: { diskURI: id } }
        : { csi: { driver: DRIVER, volumeHandle: id, volumeAttributes } }),
      nodeAffinity:
        zones.length > 0 ? { required: { nodeSelectorTerms: [term(zoneIn(zones))] } } : undefined,
    },
  };
}

function addDisk(api, name, plan) {
  const id = diskId(plan.group, name);
  const first = volumeOf(name, id, plan);
  if (plan.hasSecondVolume) {
    const claimRef = { namespace: "shop", name: `${name}-old`, uid: "gone" };
    api.put(PVS, {
      metadata: { ...first.metadata, name: `${name}-old` },
      spec: { ...first.spec, claimRef },
    });
  }
  api.put(
    PVS,
    plan.hasSecondVolume ? volumeOf(name, id.toUpperCase(), { ...plan, origin: "written" }) : first,
  );
  api.put(PVCS, { ...claim(name, { volumeName: name }), metadata: { name, namespace: "shop" } });
  api.put(
    "pods",
    pod(name, [name], {
      metadata: { namespace: "shop", ...ownedBy("ReplicaSet", name) },
      status: { phase: "Pending" },
    }),
  );
}

const listed = (name, { group, isZonal }) => ({
  id: diskId(group, name),
  name,
  location: "eastus2",
  sku: { name: isZonal ? "Premium_LRS" : "Premium_ZRS" },
  zones: isZonal ? ["1"] : null,
  diskSizeGB: 8,
  diskState: "Attached",
  tags: {},
});

const dumpOf = (api) =>
  Object.entries(KINDS).flatMap(([resource, { kind, apiVersion }]) =>
    api.all(resource).map((object) => ({ ...object, kind, apiVersion })),
  );

describe("the commands, on generated clusters,", () => {
  const folder = temporaryFolder("agreement");
  const [dump, list] = ["dump.json", "disks.json"].map((name) => join(folder, name));
  const moments = [];
  let site;

  before(async () => {
    const ofRepair = await openSite("zrs");
    moments.push(...(await ofRepair.momentsOf("repair", "--apply", "--evict", "--all")));
    site = await openSite("lrs");
    for (const way of [[], ["--rollback"], ["--cleanup"]])
      moments.push(...(await site.momentsOf("migrate", "--apply", "sts/db", ...way)));
  });

  /** The same from the dump, but for the flags in its commands. */
  async function fromBoth(...args) {
    const [live, saved] = [
      await site.run(...args, "-o", "json"),
      await site.run(...args, "-o", "json", "-f", dump),
    ];
    assert.deepEqual([saved.code, saved.stdout], [live.code, live.stdout], args.join(" "));
    return JSON.parse(live.stdout);
  }

  /** Runs each, without --apply. An error that ends a command is thrown. */
  async function assertAccepted(output, flags) {
    const commands = [...new Set(output.match(/(?<=^ +)pv-zone-fix [^|\n]*$/gm) ?? [])];
    for (const command of commands) {
      const args = command.replace("CLASS", "kept").split(" ").slice(1);
      assert.ok(args.includes(site.kubeconfig), command);
      if (args[0] === "migrate")
        assert.ok(
          flags.every((flag) => args.includes(flag)),
          command,
        );
      await runInProcess(...args.filter((word) => word !== "--apply")).catch((error) =>
        assert.fail(`${command}: ${error.message}`),
      );
    }
    return commands.length;
  }

  const kindOf = (isZonal, isUnknown) => (isZonal ? "zonal" : isUnknown ? "unknown" : "redundant");

  function assertSameDisk(name, { audited, explained, planned }) {
    const { risks } = audited.disks.find(({ claim }) => claim === `shop/${name}`);
    const [finding = {}] = explained.pods.find((each) => each.name === name)?.findings ?? [];
    const row = planned.claims.find((each) => each.name === name) ?? {};
    const kindIn = {
      audit: kindOf(risks.includes("zonal"), risks.includes("unknown")),
      explain: kindOf(/locally redundant/.test(finding.message), finding.cause === "unknown"),
      migrate: kindOf(/^(planned|refused)$/.test(row.result), /whether its disk/.test(row.reason)),
    };
    assert.deepEqual(
      [kindIn.explain, kindIn.migrate],
      [kindIn.audit, kindIn.audit],
      JSON.stringify([finding, row]),
    );
    const dies = risks.includes("dies-with-cluster");
    if (row.result === "planned") assert.equal(/is now in disks/.test(row.notes.join()), !dies);
    if (kindIn.audit === "redundant")
      assert.equal(/deleted with the cluster/.test(row.reason), dies);
    return { kind: kindIn.audit, dies };
  }

  async function assertSameState({ explained }) {
    const isHeld = site.api.all("validatingadmissionpolicies").length > 0;
    const said = {
      audit: /^held: /m.test((await site.run("audit")).stderr),
      explain: /is under way, or was interrupted/.test(JSON.stringify(explained)),
    };
    assert.equal(said.explain, said.audit);
    assert.ok(said.audit || !isHeld);
    // Advice of their own would break the operation.
    for (const verb of ["audit", "explain", "scan"])
      assert.doesNotMatch((await site.run(verb)).output, /claimRef|replace --force -f pvc-/, verb);
    return said.audit;
  }

  it("agree on each disk's redundancy, group and state, and print only commands that are accepted", async () => {
    const seen = { zonal: 0, redundant: 0, unknown: 0, unfinished: 0, commands: 0 };
    const scenario = fc.record({
      at: fc.nat(moments.length - 1),
      disks: fc.array(anyDisk, { minLength: 1, maxLength: 4 }),
      hasJoinedNode: fc.boolean(),
      hasList: fc.constantFrom(false, false, true),
    });
    const property = fc.asyncProperty(scenario, async ({ at, disks, hasJoinedNode, hasList }) => {
      const { api } = site;
      site.goTo(moments[at]);
      const labels = { "kubernetes.azure.com/managed": "false" };
      const joined = node("joined", Z2, { labels, providerID: `azure://${groupId("disks")}/vm` });
      // It is listed first.
      if (hasJoinedNode) api.state.objects = { "nodes//joined": joined, ...api.state.objects };
      disks.forEach((plan, index) => addDisk(api, `disk-${index}`, plan));
      settle(api);
      writeFileSync(dump, JSON.stringify(dumpOf(api)));
      writeFileSync(
        list,
        JSON.stringify(disks.map((plan, index) => listed(`disk-${index}`, plan))),
      );
      const flags = hasList ? ["--disks", list] : [];
      const plan = ["migrate", "--all", "--to", "zrs", ...flags];

      const answers = {
        audited: await fromBoth("audit", ...flags),
        explained: await fromBoth("explain", "-A", "--zone-loss", ...flags),
        planned: JSON.parse((await site.run(...plan, "-o", "json")).stdout),
      };
      await fromBoth("scan");
      for (const [index, { origin, isZonal, group }] of disks.entries()) {
        const { kind, dies } = assertSameDisk(`disk-${index}`, answers);
        assert.equal(dies, group === "nodes");
        if (hasList || origin !== "written") assert.equal(kind, isZonal ? "zonal" : "redundant");
        seen[kind]++;
      }
      seen.unfinished += Number(await assertSameState(answers));
      for (const args of [
        ["audit", ...flags],
        ["explain", "-A", "--zone-loss", ...flags],
        plan,
        ["migrate", "--status", ...flags],
      ])
        seen.commands += await assertAccepted((await site.run(...args)).output, flags);
      for (const args of [["scan"], ["repair", "--all"]])
        seen.commands += await assertAccepted((await site.run(...args)).output, []);
    });
    await fc.assert(property, { seed: SEED, numRuns: 100, endOnFailure: true });
    assert.ok(
      Object.values(seen).every((count) => count > 5),
      JSON.stringify(seen),
    );
  }).timeout(120_000);
});
