import assert from "node:assert/strict";
import { commandLine } from "../../cli/advice/command";
import { assess } from "../../cli/commands/audit/assess";
import { NEXT_STEPS } from "../../cli/commands/audit/next-steps";
import { Disks } from "../../cli/model/disk";
import { Cluster } from "../../cli/scheduling/cluster";
import { mergedTerms } from "../volumes/cases";
import { runCli } from "./run-cli";
import { folderWith } from "./sample-files";
import { claim, listOf, MIGRATING, NODE, SAVED_FILE, volume } from "./saved-objects";
import { snapshotOf } from "./snapshot-of";

const inZones = (...zones) => ({
  nodeAffinity: { required: { nodeSelectorTerms: mergedTerms(zones) } },
});
const withSku = (volumeAttributes) => ({ csi: { volumeAttributes } });
/** Without `fields` it has no risk. */
const disk = (fields, name = "a") =>
  volume(name, "data", { ...inZones("eastus2-1", "eastus2-2"), ...fields });
const LRS = { ...withSku({ skuName: "Premium_LRS" }), ...inZones("eastus2-2") };
const STATIC = { ...withSku({}), metadata: { annotations: {} } };
const OWN = claim("data", "a");
const [RELEASED, RESERVED] = [{ phase: "Released" }, { phase: "Available" }];

async function disksOf(volumes, { claims = [OWN], nodes = [NODE] } = {}) {
  const snapshot = await snapshotOf([...volumes, ...(claims ?? []), ...nodes]);
  const assessed = new Disks(snapshot).all().map((each) => assess(each, claims !== null));
  return Object.assign(assessed, { cluster: new Cluster(snapshot) });
}

const commandsOf = (risk, assessed, connection = {}) =>
  NEXT_STEPS[risk](assessed, assessed).flatMap((step) =>
    Array.isArray(step) ? commandLine(step, connection) : [],
  );

const audit = (objects, ...flags) =>
  runCli(["audit", "-f", "-", ...flags], { input: JSON.stringify(listOf(...objects)) });

describe("audit", () => {
  const joined = {
    ...NODE,
    metadata: { name: "joined", labels: { "kubernetes.azure.com/managed": "false" } },
  };
  const elsewhere = { ...NODE, spec: { providerID: NODE.spec.providerID.replace("0000", "1111") } };
  const cases = {
    "a zone-redundant disk in a group of its own": [{}, []],
    "a locally redundant disk": [LRS, ["zonal"]],
    "a SKU under its other name": [withSku({ STORAGEACCOUNTTYPE: "standard_lrs" }), ["zonal"]],
    "a provisioned disk that shows only its zone": [{ ...withSku({}), ...inZones("") }, ["zonal"]],
    "a static volume without a SKU": [STATIC, ["unknown"]],
    "the node resource group, in another case": [{ group: "MC_Shop" }, ["dies-with-cluster"]],
    "that name in another subscription": [{ group: "mc_shop" }, [], { nodes: [elsewhere] }],
    "the group of a machine that was joined by hand": [
      { group: "mc_shop" },
      [],
      { nodes: [joined, elsewhere] },
    ],
    "no node": [{}, ["unknown"], { nodes: [] }],
    "an ID without a group": [{ csi: { volumeHandle: "a" } }, ["unknown"]],
    "one term for each zone": [{ nodeAffinity: volume("a").spec.nodeAffinity }, ["split"]],
    "a Released volume": [RELEASED, ["unclaimed"], { claims: null }],
    "a reserved volume without its claim": [RESERVED, ["unclaimed"], { claims: [] }],
    "a reserved volume that was passed over": [
      RESERVED,
      ["unclaimed"],
      { claims: [claim("data", "b")] },
    ],
    "a reserved volume, without the claims": [RESERVED, ["unknown"], { claims: null }],
    "a claim that is Lost": [
      RESERVED,
      ["unclaimed"],
      { claims: [claim("data", "a", { phase: "Lost" })] },
    ],
    "a claim of the same name and another UID": [
      {},
      ["unclaimed"],
      { claims: [claim("data", "a", { metadata: { uid: "new" } })] },
    ],
    "a volume that waits for any claim": [{ ...RESERVED, claimRef: undefined }, []],
    "several risks": [
      { ...LRS, ...RELEASED, group: "mc_shop" },
      ["zonal", "dies-with-cluster", "unclaimed"],
    ],
  };
  for (const [what, [fields, risks, cluster]] of Object.entries(cases)) {
    it(`finds ${risks.join(", ") || "no risk"} for ${what}`, async () =>
      assert.deepEqual((await disksOf([disk(fields)], cluster))[0].risks, risks));
  }

  it("lists a disk once, and no other kind of volume", async () => {
    const share = disk({ csi: { driver: "file.csi.azure.com" } }, "share");
    assert.equal((await disksOf([disk(), disk(), share])).length, 1);
  });

  it("takes the disk that migrate keeps for no risk, but only once the claim has its copy", async () => {
    const old = disk({ ...LRS, ...RELEASED, group: "mc_shop", metadata: MIGRATING }, "old");
    assert.deepEqual(
      (await disksOf([old, disk({ metadata: MIGRATING })])).map(
        ({ disk, risks }) => `${disk.isKept} ${risks}`,
      ),
      ["true ", "false "],
    );
    const unfinished = await disksOf([old], { claims: [] });
    assert.deepEqual(unfinished[0].risks, ["zonal", "dies-with-cluster", "held"]);
    assert.deepEqual(commandsOf("held", unfinished), ["pv-zone-fix migrate --status -n shop"]);
  });

  it("keeps a name as one word of its commands, and aims them at the same cluster", async () => {
    const disks = await disksOf(
      [disk({ ...RELEASED, claimRef: { namespace: "$(c)", name: "data" } }, "a;b")],
      { claims: [claim("data", "b", { metadata: { namespace: "$(c)" } })] },
    );
    const commands = commandsOf("unclaimed", disks, { context: "x" });
    assert.ok(commands.length > 3 && commands.every((line) => line.endsWith(" --context x")));
    assert.doesNotMatch(commands.join().replace(/'[^']*'/g, ""), /a;b|\(c\)/);
  });

  it("prints a table, the totals and each risk's next step", async () => {
    const objects = [
      volume("b", "data-10", { ...LRS, group: "mc_shop" }),
      volume("a", "data-2"),
      NODE,
    ];
    const [table, json] = await Promise.all([audit(objects), audit(objects, "-o", "json")]);
    assert.deepEqual(
      table.stdout.split("\n").map((line) => line.replace(/ {3,}/g, "|")),
      [
        "VOLUME|CLAIM|SIZE|SKU|ZONES|RESOURCE GROUP|RECLAIM|RISKS",
        "a|shop/data-2|8Gi|Premium_ZRS|1,2|shop-disks|Delete|split",
        "b|shop/data-10|8Gi|Premium_LRS|2|mc_shop|Delete|zonal,dies-with-cluster",
        "",
      ],
    );
    assert.match(
      table.stderr,
      /disks: 2, with 16 GiB. At risk: 2 \(1 zonal, 1 dies-with-cluster, 1 split\)/,
    );
    assert.match(
      table.stderr,
      /\nzonal: [^]*migrate --all -A[^]*migrate shop\/data-10 --to[^]*repair --all/,
    );
    assert.deepEqual([table.code, json.code], [1, 1]);
    assert.partialDeepStrictEqual(JSON.parse(json.stdout).disks[1], {
      volume: "b",
      claim: "shop/data-10",
      sku: "Premium_LRS",
      resourceGroup: "mc_shop",
      risks: ["zonal", "dies-with-cluster"],
    });
  });

  it("exits 0 only for what it has weighed", async () => {
    const cwd = folderWith({
      "cut.json": JSON.stringify({ ...disk(), kind: undefined }),
      "node.json": JSON.stringify(NODE),
    });
    const runs = [
      [0, audit([disk(), OWN, NODE])],
      [
        0,
        audit(
          [disk(LRS), OWN, NODE, { kind: "Namespace", metadata: { name: "other" } }],
          "-n",
          "other",
        ),
      ],
      [2, audit([disk(LRS), OWN, NODE], "-n", "typo"), /the namespace typo exists/],
      [0, runCli(["audit", "-f", SAVED_FILE, "--fail-on", "zonal,dies-with-cluster"])],
      [1, runCli(["audit", "-f", SAVED_FILE, "--fail-on", "split", "--fail-on", "zonal"])],
      [2, audit([disk(), OWN], "--fail-on", "dies-with-cluster"), /hold no Node/],
      [2, audit([disk(), OWN, claim("other", "b"), NODE]), /shop\/other .* b, which was not found/],
      [2, audit([], "--fail-on", "zonl"), /Choose from zonal/],
      [2, runCli(["audit", "-f", "node.json"], { cwd }), /no PersistentVolume. Use/],
      [2, runCli(["audit", "-f", SAVED_FILE, "-f", "cut.json"], { cwd }), /cut.json: .*no kind/],
    ];
    for (const [code, running, said = /./] of runs) {
      const result = await running;
      assert.equal(result.code, code, result.output);
      assert.match(result.stderr, said);
    }
  });
});
