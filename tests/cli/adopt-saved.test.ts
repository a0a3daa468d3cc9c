import assert from "node:assert/strict";
import { parseAllDocuments, stringify } from "yaml";
import { readInputs } from "../../cli/commands/adopt/inputs";
import { decode } from "../../core/encoding";
import { mergedTerms } from "../volumes/cases";
import { adoptFiles, CLAIM, disk, SAMPLE } from "./adoption";
import { runCli } from "./run-cli";
import { SAVED_AS } from "./sample-files";
import {
  claim,
  listOf,
  MIGRATING,
  SAVED_CLAIM,
  SAVED_TEXT,
  SAVED_VOLUME,
  SHOP,
  volume,
} from "./saved-objects";

const restore = (objects, disks, choices) =>
  adoptFiles([listOf(...objects), ...(disks ? [disks] : [])], choices);
const bindingsOf = ({ claims }) =>
  claims.map(({ metadata, spec }) => `${metadata.name}=${spec.volumeName}`);
const ofData = (name, fields) =>
  disk(name, { ...fields, tags: { [CLAIM]: "data", ...fields?.tags } });
const DATA = [volume("a", "data"), claim("data", "a")];
const RELEASED = { phase: "Released" };

describe("adopt, on saved objects", () => {
  it("keeps what the workload needs, and nothing of the old cluster", () => {
    const { namespaces, volumes, claims, report } = restore(
      [SHOP, SAVED_VOLUME, SAVED_CLAIM],
      [SAMPLE],
    );
    assert.deepEqual(namespaces[0].metadata, { name: "shop", labels: SHOP.metadata.labels });
    assert.deepEqual(volumes[0].spec, {
      ...SAVED_VOLUME.spec,
      persistentVolumeReclaimPolicy: "Retain",
      claimRef: { namespace: "shop", name: "data-db-0" },
      nodeAffinity: { required: { nodeSelectorTerms: mergedTerms(["eastus2-1", "eastus2-2"]) } },
    });
    assert.deepEqual(claims[0].spec, SAVED_CLAIM.spec);
    assert.deepEqual(claims[0].metadata, {
      name: "data-db-0",
      namespace: "shop",
      labels: { "app.kubernetes.io/managed-by": "Helm" },
      annotations: {
        "argocd.argoproj.io/tracking-id": "shop:/PersistentVolumeClaim:shop/data-db-0",
        "meta.helm.sh/release-name": "db",
        "meta.helm.sh/release-namespace": "shop",
      },
    });
    assert.doesNotMatch(
      JSON.stringify([namespaces, volumes, claims]),
      /5d0c1f3a|finalizer|status|resourceVersion/,
    );
    assert.match(report, /^1 of 1 disks have a volume/);
  });

  it("gives a claim without a class none, not the default one", () => {
    const none = { storageClassName: undefined };
    const { claims } = restore([volume("a", "data", none), claim("data", "a", none)]);
    assert.equal(claims[0].spec.storageClassName, "");
  });

  it("restores an in-tree volume, and finds its disk whatever the ID's case", () => {
    const inTree = volume("a", "data", { azureDisk: { diskURI: disk("a").id.toUpperCase() } });
    delete inTree.spec.csi;
    assert.deepEqual(bindingsOf(restore([inTree, claim("data", "a")], [disk("a")])), ["data=a"]);
  });

  const twice = [
    volume("old", "data", { ...RELEASED, capacity: { storage: "4Gi" }, storageClassName: "lrs" }),
    ...DATA,
  ];
  const LATER = { timeCreated: "2026-09-01T00:00:00+00:00" };
  const ephemeral = { ownerReferences: [{ kind: "Pod", name: "job", controller: true }] };
  const cases = {
    "a claim that was made again under Retain": [
      [twice],
      ["data=a"],
      [],
      /old: its claim shop\/data has the disk a.*--prefer/,
    ],
    "a disk that is gone": [[DATA, []], [], ["data"], /a: it is not in the disk list.*shop-disks/],
    "a disk that is attached": [
      [DATA, [ofData("a", { diskState: "Attached" })]],
      [],
      ["data"],
      /a: it is attached/,
    ],
    "a disk that has grown": [
      [DATA, [ofData("a", { diskSizeGB: 32 })]],
      ["data=a"],
      [],
      /a has 32Gi, and had 8Gi/,
    ],
    "a disk that is smaller": [
      [DATA, [ofData("a", { diskSizeGB: 4 })]],
      ["data=a"],
      [],
      /No disk shrinks/,
    ],
    "a disk whose tags name an earlier claim": [[DATA, [disk("a")]], ["data=a"], [], /^1 of 1/],
    "an older disk of the claim": [
      [DATA, [ofData("a"), ofData("b")]],
      ["data=a"],
      [],
      /b: its claim shop\/data has the disk a/,
    ],
    "a disk that the claim got after the save": [
      [DATA, [ofData("a"), ofData("b", LATER)]],
      [],
      ["data"],
      /2 disks were made/,
    ],
    "a newer disk of another cluster": [
      [DATA, [ofData("a"), ofData("b", { ...LATER, tags: { "pv-zone-fix-cluster": "dev" } })]],
      ["data=a"],
      [],
      /Skipped b/,
    ],
    "a claim that was made after the save": [
      [DATA, [ofData("a"), disk("b")]],
      ["data=a"],
      ["claim-b"],
      /b: its volume is not in the save.*--claims/,
    ],
    "such a claim, with --claims": [
      [DATA, [ofData("a"), disk("b")], { claims: true }],
      ["data=a", "claim-b=b"],
      [],
      /Assumed for shop\/claim-b:/,
    ],
    "a claim that had no disk, and a disk that may be another cluster's": [
      [[claim("data")], [ofData("a")]],
      [],
      ["data"],
      /not in the save/,
    ],
    "no disk list": [[DATA], ["data=a"], [], /no disk was checked/],
    "volumes without their claims": [
      [[DATA[0]]],
      ["data=a"],
      [],
      /no claim was saved for shop\/data/,
    ],
    "claims without their volumes": [[[DATA[1]]], [], ["data"], /a: the files have no such volume/],
    "those, beside the disk list": [
      [[DATA[1]], [ofData("a")]],
      ["data=a"],
      [],
      /shop\/data: the file system ext4/,
    ],
    "a claim that had been deleted": [
      [[twice[0]]],
      [],
      [],
      /had been deleted, and a new one gets an empty disk/,
    ],
    "a new claim beside its Released volume": [
      [[twice[0], claim("data")]],
      [],
      ["data"],
      /old: it was Released/,
    ],
    "a reserved volume": [
      [[volume("a", "data", { phase: "Available" }), claim("data")]],
      ["data=a"],
      [],
      /1 of 1/,
    ],
    "a volume that only its claim names": [
      [[volume("a"), claim("data", "a")]],
      ["data=a"],
      [],
      /1 of 1/,
    ],
    "a volume of no claim": [[[volume("a")]], [], [], /a: its saved volume has no claim/],
    "an ephemeral volume": [
      [[volume("a", "job-tmp"), claim("job-tmp", "a", { metadata: ephemeral })]],
      [],
      [],
      /a temporary one/,
    ],
    "a claim that a scaled-down pod owns": [
      [[DATA[0], claim("data", "a", { metadata: ephemeral })]],
      ["data=a"],
      [],
      /1 of 1/,
    ],
    "a file share": [
      [[volume("a", "data", { csi: { driver: "file.csi.azure.com" } }), DATA[1], twice[0]]],
      [],
      [],
      /no Azure disk, and are not restored: shop\/data/,
    ],
    "a save in the middle of a migration": [
      [[volume("old", "data", { ...RELEASED, metadata: MIGRATING })]],
      [],
      ["data"],
      /middle of a migration/,
    ],
  };
  for (const [what, [input, bindings, missed, said]] of Object.entries(cases)) {
    it(`restores only what it is sure of, and says so, given ${what}`, () => {
      const result = restore(...input);
      assert.deepEqual(
        [bindingsOf(result), result.withoutDisk, result.isComplete],
        [bindings, missed.map((name) => `shop/${name}`), missed.length === 0],
      );
      assert.match(result.report, said);
      for (const name of missed) assert.ok(result.report.includes(`the claim shop/${name} yet`));
    });
  }

  it("gives a volume its disk's new size", () => {
    const { volumes } = restore(DATA, [ofData("a", { diskSizeGB: 32 })]);
    assert.equal(volumes[0].spec.capacity.storage, "32Gi");
  });

  it("fits the claim to a preferred disk, and keeps its labels", () => {
    const { names, claims, isComplete } = restore(twice, undefined, { prefer: ["old"] });
    assert.deepEqual([names, isComplete], [["old"], true]);
    assert.partialDeepStrictEqual(claims[0], {
      metadata: { labels: { "app.kubernetes.io/managed-by": "Helm" } },
      spec: {
        volumeName: "old",
        storageClassName: "lrs",
        resources: { requests: { storage: "4Gi" } },
      },
    });
  });

  it("leaves a migration's mark behind, with its journal", () => {
    const { volumes } = restore([volume("a", "data", { metadata: MIGRATING }), DATA[1]]);
    assert.equal(volumes[0].metadata.labels, undefined);
  });

  it("takes an object that a backup has twice, but not two saves that differ", () => {
    assert.deepEqual(restore([...DATA, ...DATA]), restore(DATA));
    assert.throws(
      () => restore([...DATA, claim("data", "b")]),
      /claim shop\/data twice.*newest save/,
    );
  });

  it("reads the save however it was stored, and refuses one that is cut off or empty", () => {
    for (const save of Object.values(SAVED_AS)) {
      assert.deepEqual(readInputs(decode(save(SAVED_TEXT)).text), readInputs(SAVED_TEXT));
    }
    for (const text of [
      SAVED_TEXT.slice(
        0,
        SAVED_TEXT.indexOf("  - apiVersion: v1\n    kind: PersistentVolumeClaim"),
      ),
      stringify(listOf()),
      stringify(claim("Data", "a")),
      stringify(volume("a", "data", { capacity: { storage: "8 gigs" } })),
      "NAME   CAPACITY\npvc-1  8Gi\n",
    ]) {
      assert.throws(() => readInputs(text), /kubectl get ns,pv,pvc -A -o yaml$/);
    }
    assert.throws(() => restore([SHOP]), /no disk, PersistentVolume or claim/);
  });

  it("prints namespaces, volumes and claims in turn, in which all text stays text", async () => {
    const labels = { no: "yes", 1e3: "0123", on: "~" };
    const annotations = { note: `${"long ".repeat(20)}\n---\nkind: Secret\n\u001b[2J\u2028` };
    const objects = [DATA[0], claim("data", "a", { metadata: { labels, annotations } })];
    const { code, stdout } = await runCli(["adopt", "-"], {
      input: JSON.stringify(listOf(...objects)),
    });
    const printed = parseAllDocuments(stdout, { version: "1.1" }).map((one) => one.toJS());
    const { namespaces, volumes, claims } = restore(objects);
    assert.deepEqual([code, printed], [0, [...namespaces, ...volumes, ...claims]]);
  });
});
