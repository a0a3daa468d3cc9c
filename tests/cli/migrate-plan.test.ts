import assert from "node:assert/strict";
import { Disks } from "../../cli/model/disk";
import {
  classesThatKeep,
  classNeededFor,
  lossesOf,
  whyNotMovable,
} from "../../cli/model/eligibility";
import { parseSelector, selectsLabels } from "../../cli/model/selector";
import { KINDS, noObjects } from "../../cli/model/snapshot";
import { parseTarget } from "../../cli/model/target";

const idIn = (group) =>
  `/subscriptions/s/resourceGroups/${group}/providers/Microsoft.Compute/disks/d`;
const disk = (volumeAttributes, { group = "MC_shop", fsType, ...spec } = {}) => ({
  metadata: { name: "a" },
  spec: {
    ...spec,
    csi: { driver: "disk.csi.azure.com", volumeHandle: idIn(group), fsType, volumeAttributes },
  },
});
const CLASSES = Object.entries({
  "aks-premium": { skuname: "Premium_ZRS" },
  standard: { storageAccountType: "StandardSSD_ZRS" },
  kept: { skuName: "Premium_ZRS", resourceGroup: "Disks" },
  xfs: { skuName: "Premium_ZRS", "csi.storage.k8s.io/fstype": "xfs" },
  encrypted: { skuName: "Premium_ZRS", diskEncryptionSetID: "/sets/a" },
  shared: { skuName: "Premium_ZRS", maxShares: "2", resourceGroup: "disks" },
  old: { skuName: "Premium_LRS" },
  v2: { skuName: "PremiumV2_LRS" },
  abroad: { skuName: "Premium_ZRS", subscriptionID: "other" },
}).map(([name, parameters]) => ({
  metadata: { name },
  provisioner: "disk.csi.azure.com",
  parameters,
}));
const NODE = { metadata: { name: "a" }, spec: { providerID: `azure://${idIn("mc_shop")}` } };

/** The arguments for a volume: its disk, and all disks. */
function known(volume) {
  const read = (resource, items) => ({
    [resource]: items.map((it) => KINDS[resource].type.parse(it)),
  });
  const objects = {
    ...noObjects(),
    ...read("persistentvolumes", [{ metadata: { name: "a" }, ...volume }]),
    ...read("storageclasses", CLASSES),
    ...read("nodes", [NODE]),
  };
  const disks = new Disks({ objects, listedDisks: [] });
  return [disks.all()[0], disks];
}
const named = (name) => CLASSES.find(({ metadata }) => metadata.name === name);
const PREMIUM = { skuName: "Premium_LRS" };

describe("the class that keeps what a disk has", () => {
  const inTree = { spec: { storageClassName: "old", azureDisk: { diskURI: idIn("MC_shop") } } };
  for (const [what, [volume, expected]] of Object.entries({
    "the disk group": [disk(PREMIUM, { group: "disks" }), ["kept"]],
    "the node resource group, which it leaves": [disk(PREMIUM), ["kept"]],
    "a group that no class has": [disk(PREMIUM, { group: "other" }), []],
    "a hard disk": [disk({ storageaccounttype: "Standard_LRS" }), ["standard"]],
    "the driver's default SKU": [
      disk({ "storage.kubernetes.io/csiProvisionerIdentity": "1" }),
      ["standard"],
    ],
    "a SKU that nothing shows": [disk({}), []],
    xfs: [disk(PREMIUM, { fsType: "XFS" }), ["xfs"]],
    "an attribute that overrules fsType": [
      disk({ ...PREMIUM, fsType: "xfs" }, { fsType: "ext4" }),
      ["xfs"],
    ],
    "a block device": [disk(PREMIUM, { fsType: "xfs", volumeMode: "Block" }), ["kept"]],
    "an encryption set": [disk({ ...PREMIUM, diskEncryptionSetID: "/Sets/A" }), ["encrypted"]],
    "Premium SSD v2 with small sectors": [
      disk({ skuName: "PremiumV2_LRS", logicalSectorSize: "512" }),
      ["kept"],
    ],
    "an in-tree volume": [inTree, ["kept"]],
  })) {
    it(`is found for ${what}`, () =>
      assert.deepEqual(
        classesThatKeep(...known(volume)).map(({ metadata }) => metadata.name),
        expected,
      ));
  }

  it("is described where there is none", () =>
    assert.equal(
      classNeededFor(known(disk(PREMIUM, { group: "other", fsType: "xfs" }))[0]),
      "skuName Premium_ZRS, resourceGroup other, fsType xfs",
    ));
});

describe("a move", () => {
  it("is refused where it cannot work", () => {
    for (const [volume, to, reason] of [
      [disk({ skuName: "PremiumV2_LRS" }), undefined, /4096-byte/],
      [disk({ skuName: "UltraSSD_LRS" }), "kept", /4096-byte/],
      [disk(PREMIUM), "v2", /512-byte sectors, and the class v2 makes 4096/],
      [disk(PREMIUM), "xfs", /file system is ext4/],
      [disk(PREMIUM), "abroad", /another subscription/],
      [disk({ ...PREMIUM, maxShares: "3" }), "kept", /shared disk/],
      [{ spec: { azureDisk: { diskURI: "https://a.invalid/d.vhd" } } }, "kept", /unmanaged/],
    ])
      assert.match(whyNotMovable(known(volume)[0], named(to)), reason);
    assert.equal(
      whyNotMovable(known(disk({ skuName: "PremiumV2_LRS" }))[0], named("v2")),
      undefined,
    );
  });

  it("warns of each thing that the copy would lack, and of nothing else", () => {
    const losses = (volume, to) =>
      lossesOf(known(volume)[0], named(to), known(volume)[1]).join("\n");
    assert.match(
      losses(disk(PREMIUM, { group: "disks" }), "aks-premium"),
      /^.*deleted with the cluster.*$/,
    );
    assert.match(
      losses(disk({ ...PREMIUM, diskEncryptionSetID: "x" }), "kept"),
      /^.*encryption set.*$/,
    );
    assert.match(
      losses(
        disk({ skuName: "Premium_ZRS", "storage.kubernetes.io/csiProvisionerIdentity": "1" }),
        "old",
      ),
      /^.*tied to one zone.*$/,
    );
    assert.match(losses(disk(PREMIUM), "standard"), /^.*slower.*$/);
    assert.equal(losses(disk(PREMIUM), "aks-premium"), "");
  });
});

describe("a command's targets", () => {
  it("are read as kubectl writes them", () => {
    const read = (given) => Object.values(parseTarget(given, "here")).join(" ").trim();
    const meanings = {
      data: "data here",
      "shop/data": "data shop",
      "pvc/data": "PersistentVolumeClaim data here",
      "pvc/sts/data": "PersistentVolumeClaim data sts",
      "persistentvolume/a": "PersistentVolume a",
      "sts.apps/db": "StatefulSet db here",
      "Deployments.v1.apps/web": "Deployment web here",
      "ds/agent": "DaemonSet agent here",
    };
    assert.deepEqual(Object.keys(meanings).map(read), Object.values(meanings));
    for (const given of ["", "pvc/", "a/b/c", "../x", "pvc/a b"])
      assert.throws(() => read(given), /is not a valid target/);
  });

  it("are selected by label as kubectl would", () => {
    const takes = (text) => selectsLabels(parseSelector(text), { app: "db", "a.io/tier": "" });
    const met = [
      "app",
      "app==db",
      "a.io/tier=",
      "zone!=1",
      "!zone",
      "app in (web, db),zone notin (1,2)",
    ];
    const unmet = [
      "!app",
      "app=web",
      "app!=db",
      "zone=",
      "app,zone",
      "app notin (db)",
      "constructor",
    ];
    assert.deepEqual([met.filter(takes), unmet.filter(takes)], [met, []]);
    for (const text of ["", "app=db,", "app in db", "a=b=c"])
      assert.throws(() => takes(text), /not a label selector/);
  });
});
