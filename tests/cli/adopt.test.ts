import assert from "node:assert/strict";
import { parseAllDocuments, stringify } from "yaml";
import { readInputs } from "../../cli/commands/adopt/inputs";
import { decode } from "../../core/encoding";
import { decideMerge } from "../../core";
import { CLASS_TAG, CLUSTER_TAG } from "../../core/disk-tags";
import { diskVolume } from "../volumes/cases";
import { adopt, CLAIM, disk, FILE, LISTING, NAMESPACE, OS_DISK, SAMPLE, VOLUME } from "./adoption";
import { runCli } from "./run-cli";
import { folderWith, SAVED_AS } from "./sample-files";

const specOf = (fields, choices) => adopt([disk("a", fields)], choices).volumes[0].spec;

describe("adopt", () => {
  it("gives a disk a retained volume that is reserved for its claim", () => {
    const [{ metadata, spec }] = adopt([SAMPLE]).volumes;
    assert.deepEqual(metadata, {
      name: "pvc-0a1b2c3d",
      annotations: { "pv.kubernetes.io/provisioned-by": "disk.csi.azure.com" },
    });
    assert.deepEqual(spec, {
      capacity: { storage: "8Gi" },
      accessModes: ["ReadWriteOnce"],
      volumeMode: "Filesystem",
      persistentVolumeReclaimPolicy: "Retain",
      storageClassName: "premium-zrs",
      claimRef: { namespace: "shop", name: "data-db-0" },
      csi: {
        driver: "disk.csi.azure.com",
        volumeHandle: SAMPLE.id,
        volumeAttributes: { skuName: "Premium_ZRS" },
      },
      // What admission makes of the driver's own terms.
      nodeAffinity: { required: { nodeSelectorTerms: decideMerge(diskVolume("any")).terms } },
    });
  });

  it("pins a locally redundant disk to its zone, or to the nodes outside the zones", () => {
    const zonesWith = (zones) =>
      specOf({ sku: { name: "Premium_LRS" }, location: "East US 2", zones }).nodeAffinity.required
        .nodeSelectorTerms[0].matchExpressions[0].values;
    assert.deepEqual([["2"], [2], null, []].map(zonesWith), [
      ["eastus2-2"],
      ["eastus2-2"],
      [""],
      [""],
    ]);
  });

  it("turns the cache off for a disk that can have none", () => {
    const { csi } = specOf({ sku: { name: "UltraSSD_LRS" }, zones: ["1"] });
    assert.equal(csi.volumeAttributes.cachingMode, "None");
  });

  it("reads the size however az gives it", () => {
    for (const size of [{ diskSizeGb: 32 }, { diskSizeBytes: 2 ** 35 }, { diskSizeGB: "32" }]) {
      const { capacity } = specOf({ diskSizeGB: null, diskSizeBytes: undefined, ...size });
      assert.equal(capacity.storage, "32Gi");
    }
  });

  const skips = {
    "is attached": [{ managedBy: OS_DISK.managedBy }, /attached to the VM jump.*Stop/],
    "belongs to a stopped VM": [{ diskState: "Reserved" }, /attached to a VM/],
    "is being exported": [{ diskState: "ActiveSAS" }, /state is ActiveSAS/],
    "is being deleted": [{ provisioningState: "Deleting" }, /state is Deleting/],
    "has no class": [{ tags: { [CLASS_TAG]: undefined } }, /--storage-class/],
    "is shared": [{ maxShares: 2 }, /--access-mode/],
    "has half a claim": [{ tags: { [NAMESPACE]: undefined } }, /namespace "".*Correct the tag/],
    ...Object.fromEntries(
      [CLAIM, NAMESPACE, VOLUME, CLASS_TAG].map((tag) => [
        `has YAML in ${tag}`,
        [{ tags: { [tag]: "a\n---\nkind: Secret" } }, /"a\\n---\\nkind: Secret".*not a valid name/],
      ]),
    ),
  };
  for (const [what, [fields, reason]] of Object.entries(skips)) {
    it(`skips a disk that ${what}, and takes the others`, () => {
      const { names, reasons } = adopt([disk("a", fields), disk("b")]);
      assert.deepEqual(names, ["b"]);
      assert.match(reasons.join(), reason);
    });
  }

  it("takes those disks once it is told what they do not record", () => {
    const choices = { storageClass: "other", accessMode: "ReadWriteMany", volumeMode: "Block" };
    const spec = specOf({ maxShares: 2, tags: { [CLASS_TAG]: undefined } }, choices);
    assert.deepEqual(
      [spec.storageClassName, spec.accessModes, spec.volumeMode],
      ["other", ["ReadWriteMany"], "Block"],
    );
    assert.equal(specOf({ maxShares: 2 }, choices).storageClassName, "premium-zrs");
    assert.equal(specOf({}, { fsType: "xfs" }).csi.fsType, "xfs");
  });

  it("never chooses between two disks of one claim, even if one is attached", () => {
    const old = disk("old", { tags: { [CLAIM]: "data", [CLUSTER_TAG]: "shop-dev" } });
    const disks = [old, disk("new", { tags: { [CLAIM]: "data" }, diskState: "Attached" })];
    const { names, reasons } = adopt(disks);
    assert.deepEqual(names, []);
    assert.match(
      reasons[0],
      /shop\/data: old \(created 2026.*8 GiB.*shop-dev\), new .*--prefer.*--disk/,
    );
    for (const choice of [
      { disk: ["OLD"] },
      { disk: [old.id] },
      { prefer: ["old"] },
      { fromCluster: "shop-dev" },
    ]) {
      assert.deepEqual(adopt(disks, choice).names, ["old"]);
    }
  });

  it("gives a shared disk its maxShares, and no modes that the driver refuses", () => {
    const many = { accessMode: "ReadWriteMany", volumeMode: "Block" };
    assert.equal(specOf({ maxShares: 3 }, many).csi.volumeAttributes.maxShares, "3");
    for (const [maxShares, choices, reason] of [
      [3, { accessMode: "ReadWriteMany" }, /--volume-mode Block/],
      [3, { accessMode: "ReadOnlyMany", volumeMode: "Filesystem" }, /--volume-mode Block/],
      [1, many, /not a shared disk/],
    ]) {
      const { names, reasons } = adopt([disk("a", { maxShares })], choices);
      assert.deepEqual(names, []);
      assert.match(reasons[0], reason);
    }
  });

  it("takes the preferred disk of a claim, and every other claim's too", () => {
    const disks = [
      ...["old", "new"].map((name) => disk(name, { tags: { [CLAIM]: "data" } })),
      disk("b"),
    ];
    const undecided = adopt(disks);
    assert.deepEqual([undecided.names, undecided.isComplete], [["b"], false]);
    assert.match(undecided.report, /do not deploy the workload of the claim shop\/data yet/);
    const decided = adopt(disks, { prefer: ["new"] });
    assert.deepEqual([decided.names, decided.isComplete], [["new", "b"], true]);
    assert.doesNotMatch(decided.report, /do not deploy/);
    assert.throws(
      () => adopt(disks, { prefer: ["old", "new"] }),
      /two disks of the claim shop\/data/,
    );
    const namesake = { ...disks[0], id: disks[0].id.replace("shop-disks", "other") };
    assert.throws(() => adopt([...disks, namesake], { prefer: ["old"] }), /one of these IDs/);
  });

  it("reports a claim's disk that has no cluster's tag, and drops only other clusters' disks", () => {
    const [untagged, foreign] = [undefined, "other"].map((cluster) => ({
      tags: { [CLUSTER_TAG]: cluster },
    }));
    const disks = [disk("a"), disk("b", untagged), disk("c", foreign), OS_DISK];
    const { names, reasons, withoutDisk } = adopt(disks, { fromCluster: "shop-prod" });
    assert.deepEqual([names, withoutDisk, reasons.length], [["a"], ["shop/claim-b"], 1]);
    assert.match(reasons[0], /no tag pv-zone-fix-cluster.*--prefer/);
    assert.deepEqual(adopt(disks, { fromCluster: "shop-prod", prefer: ["b"] }).names, ["a", "b"]);
  });

  it("prints claims that are bound to the volumes if asked, and says what it assumed", () => {
    const { namespaces, claims, report } = adopt([SAMPLE], { claims: true });
    assert.deepEqual(namespaces, [
      { apiVersion: "v1", kind: "Namespace", metadata: { name: "shop" } },
    ]);
    assert.deepEqual(claims, [
      {
        apiVersion: "v1",
        kind: "PersistentVolumeClaim",
        metadata: { name: "data-db-0", namespace: "shop" },
        spec: {
          accessModes: ["ReadWriteOnce"],
          volumeMode: "Filesystem",
          storageClassName: "premium-zrs",
          resources: { requests: { storage: "8Gi" } },
          volumeName: "pvc-0a1b2c3d",
        },
      },
    ]);
    assert.match(report, /Assumed for shop\/data-db-0: .*ReadWriteOnce, .*Filesystem, .*ext4/);
    assert.doesNotMatch(adopt([SAMPLE], { claims: true, fsType: "xfs" }).report, /ext4/);
    const volumesOnly = adopt([SAMPLE]);
    assert.deepEqual([volumesOnly.namespaces, volumesOnly.claims], [[], []]);
    assert.match(volumesOnly.report, /gets an empty disk. --claims/);
  });

  it("is incomplete if it skips a disk that --disk names", () =>
    assert.equal(adopt([OS_DISK], { disk: [OS_DISK.name] }).isComplete, false));

  it("takes one namespace", () => {
    const disks = [disk("a"), disk("b", { tags: { [NAMESPACE]: "blog" } }), OS_DISK];
    assert.deepEqual(adopt(disks, { namespace: "blog" }), adopt([disks[1]]));
    assert.throws(() => adopt(disks, { namespace: "typo" }), /namespace typo/);
  });

  it("refuses a list from which --query took what it needs", () => {
    const { id, name, location, diskSizeGB, diskState, tags } = SAMPLE;
    const least = {
      id,
      name,
      location,
      diskSizeGB,
      diskState,
      tags,
      sku: { name: "Premium_LRS" },
      zones: null,
    };
    assert.equal(adopt([least]).names.length, 1);
    for (const lacking of ["diskState", "zones", "tags"]) {
      assert.throws(
        () => adopt([{ ...least, [lacking]: undefined }]),
        RegExp(`no valid ${lacking}`),
      );
    }
  });

  it("never prints two volumes of one name", () => {
    assert.deepEqual(adopt([disk("a"), disk("copy", { tags: { [VOLUME]: "a" } })]).names, []);
  });

  it("counts a disk that is listed twice once, and as attached if either says so", () => {
    assert.deepEqual(adopt([disk("a"), disk("a", { id: disk("a").id.toUpperCase() })]).names, [
      "a",
    ]);
    assert.deepEqual(adopt([disk("a", { diskState: "Attached" }), disk("a")]).names, []);
  });

  it("refuses a choice that matches nothing", () => {
    assert.throws(() => adopt([SAMPLE], { disk: ["typo"] }), /no disk typo/);
    assert.throws(() => adopt([SAMPLE], { prefer: ["typo"] }), /no claim has a disk typo/);
    assert.throws(() => adopt([SAMPLE], { fromCluster: "typo" }), /The tags name: shop-prod/);
    assert.throws(() => adopt([SAMPLE], { storageClass: "" }), /--storage-class takes/);
  });

  it("reads the list however it was printed and saved", () => {
    const disks = [SAMPLE, OS_DISK];
    const asRest = ({ id, name, location, sku, tags, zones, managedBy, ...properties }) => ({
      id,
      name,
      location,
      sku,
      tags,
      zones,
      managedBy,
      properties,
    });
    const forms = [
      ...Object.values(SAVED_AS).map((save) => decode(save(LISTING)).text),
      stringify(disks),
      JSON.stringify({ value: disks.map(asRest) }),
      disks.map((shown) => JSON.stringify(shown)).join("\n"),
      `WARNING: an update is available\r\n${LISTING}`,
      LISTING.replace(CLASS_TAG, CLASS_TAG.toUpperCase()),
    ];
    for (const form of forms) assert.deepEqual(readInputs(form), readInputs(LISTING));
  });

  it("says which az command to use for anything else", () => {
    for (const text of [
      "",
      "Name    ResourceGroup\n------  -------------\npvc-1   disks\n",
      '["pvc-1"]',
      LISTING.slice(0, 300),
      LISTING.replaceAll("/disks/", "/snapshots/"),
      JSON.stringify({ value: [SAMPLE], nextLink: "more" }),
    ]) {
      assert.throws(() => readInputs(text), /az disk list/);
    }
  });

  it("prints YAML in which every tag stays text, and exits 0 past an OS disk", async () => {
    const disks = [disk("a", { tags: { [NAMESPACE]: "no", [CLAIM]: "0123" } }), SAMPLE, OS_DISK];
    const { code, stdout, stderr } = await runCli(["adopt", "-"], { input: JSON.stringify(disks) });
    const printed = parseAllDocuments(stdout, { version: "1.1" }).map((one) => one.toJS());
    assert.deepEqual([code, printed], [0, adopt(disks).volumes]);
    assert.match(
      stderr,
      /^Skipped jump_OsDisk_1: its tags name no claim.\n(warning: .*\n)+2 of 3 disks/,
    );
  });

  it("exits 1 for a claim's disk that it skipped, and prints nothing after a broken file", async () => {
    const cwd = folderWith({ busy: JSON.stringify([disk("a", { maxShares: 2 })]), broken: "[{" });
    const [skipped, broken] = await Promise.all(
      ["busy", "broken"].map((file) => runCli(["adopt", "-o", "json", FILE, file], { cwd })),
    );
    const result = JSON.parse(skipped.stdout);
    assert.deepEqual(
      [skipped.code, result.volumes.length, result.skipped.map(({ disk }) => disk)],
      [1, 1, ["jump_OsDisk_1", "a"]],
    );
    assert.deepEqual([broken.code, broken.stdout], [2, ""]);
  });
});
