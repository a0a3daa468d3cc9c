// Inputs after public reports, model-labelled. Each is also read as users save it.
import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { temporaryFolder } from "../support/processes";
import { term, zoneIn } from "../volumes/cases";
import {
  attachment,
  claim,
  edited,
  lrs,
  node,
  pod,
  pool,
  storageClass,
  wants,
  Z1,
  Z2,
  Z3,
  ZONE,
  zrs,
} from "./cluster-objects";
import { diskId, groupId } from "./cluster-stand-in/controllers";
import { runInProcess } from "./cluster-stand-in/site";
import { event } from "./explain-report";

const SAVED_AS = {
  plain: (text) => text,
  "with a mark and CRLF": (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`,
  "as UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
};
const asList = (items) => ({ apiVersion: "v1", items, kind: "List" });

/** Each file is text, or what is printed as JSON. `DIR` in an argument stands for their folder. */
async function run(files, ...args) {
  const folder = temporaryFolder("input");
  const results = [];
  for (const save of Object.values(SAVED_AS)) {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(join(folder, name, ".."), { recursive: true });
      writeFileSync(
        join(folder, name),
        save(typeof content === "string" ? content : JSON.stringify(content, null, 2)),
      );
    }
    results.push(await runInProcess(...args.map((word) => word.replace("DIR", folder))));
  }
  for (const other of results) assert.deepEqual(other, results[0]);
  return results[0];
}
const on = (objects, ...args) => run({ "dump.json": asList(objects) }, ...args, "-f", "DIR");

async function assertSays(running, code, ...patterns) {
  const { output, code: actual } = await running;
  assert.equal(actual, code, output);
  for (const pattern of patterns) {
    if (pattern.not) assert.doesNotMatch(output, pattern.not);
    else assert.match(output, pattern);
  }
}

const ID = diskId("disks", "ledger");
const NODES = [Z1, Z2, Z3].map((zone, at) =>
  node(`n${at + 1}`, zone, { providerID: `azure://${groupId("nodes")}/vm` }),
);
const withId = ([volume, itsClaim], csi = {}) => [
  edited(volume, { spec: { csi: { ...volume.spec.csi, volumeHandle: ID, ...csi } } }),
  itsClaim,
];
const RETIRED = {
  required: {
    nodeSelectorTerms: [
      term(
        wants("failure-domain.beta.kubernetes.io/region", "In", "eastus2"),
        wants("failure-domain.beta.kubernetes.io/zone", "In", Z2),
      ),
    ],
  },
};
const [written, ledger] = withId(zrs("ledger"));
const inTree = edited(written, {
  metadata: {
    name: "pv-old",
    annotations: { "pv.kubernetes.io/provisioned-by": "kubernetes.io/azure-disk" },
  },
  spec: { csi: undefined, azureDisk: { diskURI: ID }, nodeAffinity: RETIRED },
});
const RUNNING = {
  nodeName: "n2",
  status: { phase: "Running" },
  metadata: { ownerReferences: [{ kind: "StatefulSet", name: "db", controller: true }] },
};
const azureSays = (code, message) =>
  `rpc error: RawError: ${JSON.stringify({ error: { code, message } })}`;

describe("a disk with two volumes", () => {
  const old = edited(inTree, {
    spec: { claimRef: { namespace: "default", name: "before", uid: "1" } },
    status: { phase: "Released" },
  });
  const objects = [
    old,
    edited(written, { spec: { nodeAffinity: undefined } }),
    ledger,
    ...NODES,
    pod("db", ["ledger"], RUNNING),
  ];

  it("is counted once by audit, as zonal, and offered to no other claim", () =>
    assertSays(
      on(objects, "audit"),
      1,
      /Azure disks: 1,/,
      /pv-ledger .* zonal\n/,
      /pv-old names the same disk/,
      { not: /unclaimed|claimRef/ },
    ));

  it("ties its pod to the zone that the provisioner wrote, whatever was typed", () =>
    assertSays(
      on(objects, "explain", "--zone-loss"),
      1,
      /zone-loss[^]*locally redundant disk in eastus2-2/,
    ));
});

describe("audit, on files,", () => {
  const [volume] = withId(lrs("ledger", Z1));
  const yaml = stringify(asList([volume]));

  it("finds the namespace of a volume that only its claim names", () =>
    assertSays(
      on(
        [edited(volume, { spec: { claimRef: undefined } }), ledger, ...NODES],
        "audit",
        "-n",
        "default",
      ),
      1,
      /default\/ledger .* zonal/,
    ));

  it("gives the Retain patch for a volume or a claim that is being deleted", async () => {
    const going = { metadata: { deletionTimestamp: "2027-01-01T00:00:00Z" } };
    const onDelete = edited(written, { spec: { persistentVolumeReclaimPolicy: "Delete" } });
    for (const pair of [
      [edited(onDelete, going), ledger],
      [onDelete, edited(ledger, going)],
    ])
      await assertSays(
        on([...pair, ...NODES], "audit"),
        1,
        /terminating: .*being deleted[^]*patch pv pv-ledger .*Retain/,
      );
  });

  it("passes over the files of a support bundle that are no objects", () =>
    assertSays(
      run(
        {
          "cluster/pv.yaml": yaml,
          "version.json": { major: "1" },
          "logs/index.json": [{ file: "a" }],
        },
        "audit",
        "-f",
        "DIR",
      ),
      1,
      /pv-ledger/,
    ));

  for (const [what, [text, cause]] of Object.entries({
    "a shell's prompt": [
      `me@box:~$ kubectl get pv -o json\n${JSON.stringify(asList([volume]), null, 2)}`,
      /line 1: it is a shell prompt/,
    ],
    "two lists in a row": [
      yaml + yaml,
      RegExp(`line ${yaml.split("\n").length}: a second list .* ---`),
    ],
    "a list that is cut off": [yaml.replace("kind: List\n", ""), /the file is cut off/],
    "one page of a list": [`${yaml}metadata: { continue: more }\n`, /one page of a longer list/],
    "a volume without a kind": [
      stringify({ ...volume, kind: undefined }),
      /looks like a volume and has no kind/,
    ],
  })) {
    it(`refuses ${what}, as check, scan and explain do`, async () => {
      for (const verb of ["audit", "check", "scan", "explain"])
        await assertSays(run({ "a.yaml": text }, verb, "-f", "DIR"), 2, cause);
    });
  }

  it("refuses a misspelt kind, as check does", async () => {
    const files = { "a.yaml": stringify({ ...volume, kind: "persistentvolume" }) };
    await assertSays(run(files, "check", "-f", "DIR"), 2, /spells PersistentVolume/);
    await assert.rejects(run(files, "audit", "-f", "DIR"), /spells PersistentVolume/);
  });
});

describe("adopt, where the save and Azure's list disagree,", () => {
  const listing = (name, zones, more) => [
    {
      id: ID,
      name: "ledger",
      location: "eastus2",
      sku: { name },
      zones,
      diskSizeGB: 8,
      diskState: "Unattached",
      tags: {},
      ...more,
    },
  ];
  async function restored(volume, disks) {
    const files = { "saved.json": asList([volume, ledger]), ...(disks && { "disks.json": disks }) };
    const { stdout, stderr } = await run(files, "adopt", "-f", "DIR", "-o", "json");
    const [{ spec }] = JSON.parse(stdout).volumes;
    assert.match(stderr, /warning: the volume \S+ gets /);
    return {
      ...spec,
      expressions: spec.nodeAffinity.required.nodeSelectorTerms.flatMap(
        (each) => each.matchExpressions,
      ),
    };
  }

  it("gives a volume its disk's zone and SKU", async () => {
    const { expressions, csi } = await restored(
      edited(written, { spec: { nodeAffinity: undefined } }),
      listing("Premium_LRS", ["2"]),
    );
    assert.deepEqual(
      [expressions, csi.volumeAttributes],
      [[zoneIn([Z2])], { skuName: "Premium_LRS" }],
    );
  });

  it("takes the zone from a disk that was restored without one", async () =>
    assert.deepEqual(
      (await restored(withId(lrs("ledger", Z1))[0], listing("Premium_LRS", null))).expressions,
      [zoneIn([""])],
    ));

  it("renames the labels that no node has, also without a list", async () => {
    for (const disks of [undefined, listing("Premium_LRS", ["2"])]) {
      const { expressions } = await restored(
        edited(inTree, { metadata: { name: "pv-ledger" } }),
        disks,
      );
      assert.deepEqual(expressions, [
        wants("topology.kubernetes.io/region", "In", "eastus2"),
        wants(ZONE, "In", Z2),
      ]);
    }
  });

  it("says how to name the claim of a disk that has no tags", () =>
    assertSays(
      run(
        { "disks.json": listing("Premium_LRS", ["2"]) },
        "adopt",
        "--claims",
        "--storage-class",
        "a",
        "--disk",
        "ledger",
        "DIR",
      ),
      1,
      /^ +az tag update .*disks\/ledger --tags \S+pvc-namespace=NAMESPACE \S+pvc-name=PVC$/m,
    ));
});

describe("explain, on files,", () => {
  const waiting = pod("db", ["ledger"]);
  const refusedWith = (message, volume = withId(lrs("ledger", Z1))[0]) => [
    ...[volume, ledger, ...NODES, pod("db", ["ledger"], { nodeName: "n1" })],
    attachment("pv-ledger", "n1", { attached: false, attachError: { message } }),
  ];

  it("names retired labels and their patch, though Karpenter has nominated a node", async () => {
    const objects = [
      edited(inTree, { metadata: { name: "pv-ledger" } }),
      ledger,
      ...NODES,
      waiting,
    ];
    const nominated = event("Pod", "db", "Nominated", {
      message: "Pod should schedule on: nodeclaim/a",
      source: { component: "karpenter" },
    });
    for (const more of [[], [pool("general", []), nominated]])
      await assertSays(
        on([...objects, ...more], "explain"),
        1,
        /asks for failure-domain.* which no node has/,
        /kubectl patch pv pv-ledger .*"topology.kubernetes.io\/zone"/,
        { not: /few minutes/ },
      );
  });

  it("names minValues where the disk leaves a pool too few zones", () => {
    const general = pool("general", [{ ...wants(ZONE, "In", Z1, Z2, Z3), minValues: 2 }]);
    return assertSays(
      on([...lrs("ledger", Z2), NODES[0], general, waiting], "explain"),
      1,
      /minValues 2/,
      /patch nodepool general .*requirements\/0\/minValues/,
    );
  });

  it("names the action that is missing on a linked scope", () => {
    const message =
      "It may write on scope '/disks/a'; however, it does not have permission to perform action(s) 'Microsoft.Compute/diskEncryptionSets/read' on the linked scope(s) '/sets/key' (respectively).";
    const failed = event("PersistentVolumeClaim", "ledger", "ProvisioningFailed", {
      message: azureSays("LinkedAuthorizationFailed", message),
    });
    const objects = [
      claim("ledger", { storageClassName: "sealed" }),
      storageClass("sealed"),
      ...NODES,
      waiting,
      failed,
    ];
    return assertSays(on(objects, "explain"), 1, /Give it the role Reader on \/sets\/key/, {
      not: /Contributor/,
    });
  });

  it("doubts a typed zone that Azure refuses, with a code or without", async () => {
    for (const message of [
      azureSays("BadRequest", "The disk is not in zone '1'."),
      "attach failed",
    ])
      await assertSays(
        on(refusedWith(message), "explain"),
        1,
        /affinity may be wrong[^]*az disk show --ids \S+ledger[^]*create the volume again/,
      );
  });

  it("knows Azure's code in another form, and prints no escaped line end", () =>
    assertSays(
      on(refusedWith("attach failed with 403 AuthorizationFailed:\nno right"), "explain"),
      1,
      /role Contributor/,
      { not: /\\u000a/ },
    ));

  it("notes a claim that Azure refuses to grow", () => {
    const growing = {
      ...ledger,
      status: { phase: "Bound", conditions: [{ type: "Resizing", status: "True" }] },
    };
    const failed = event("PersistentVolumeClaim", "ledger", "VolumeResizeFailed", {
      message: azureSays("BadRequest", "Detach it first."),
    });
    return assertSays(
      on([written, growing, failed, ...NODES, pod("db", ["ledger"], RUNNING)], "explain"),
      0,
      /note: .*claim ledger.*Detach it first.*default\/db/,
    );
  });

  it("does not count on an owner that is not the pod's controller", () => {
    const metadata = { ownerReferences: [{ kind: "StatefulSet", name: "db" }] };
    return assertSays(
      on(
        [written, ledger, ...NODES, pod("db", ["ledger"], { ...RUNNING, metadata })],
        "explain",
        "--zone-loss",
      ),
      0,
      /have no owner/,
    );
  });

  it("sends no operator's claim to migrate", () => {
    const ownerReferences = [
      { apiVersion: "example.com/v1", kind: "Database", name: "db", controller: true },
    ];
    const set = {
      apiVersion: "apps/v1",
      kind: "StatefulSet",
      metadata: { name: "db", ownerReferences },
      spec: {},
    };
    const objects = [
      ...lrs("ledger", Z2),
      storageClass("zrs"),
      set,
      ...NODES,
      pod("db", ["ledger"], RUNNING),
    ];
    return assertSays(on(objects, "explain", "--zone-loss"), 1, /managed by a Database/, {
      not: /pv-zone-fix migrate/,
    });
  });

  it("gives a Released volume back to its waiting claim with the commands that audit prints", async () => {
    const released = edited(written, {
      spec: { claimRef: { namespace: "default", name: "ledger", uid: "1" } },
      status: { phase: "Released" },
    });
    const objects = [
      released,
      edited(claim("ledger"), { metadata: { uid: "2" } }),
      ...NODES,
      waiting,
    ];
    const [ofAudit, ofExplain] = [await on(objects, "audit"), await on(objects, "explain")].map(
      ({ output }) => output.match(/(?<=^ +)kubectl .*/gm),
    );
    assert.ok(ofAudit.length > 1);
    assert.deepEqual(ofAudit, ofExplain);
  });
});
