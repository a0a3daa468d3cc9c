import assert from "node:assert/strict";
import { CSI_ZONE, splitTerms, term, zoneIn } from "../volumes/cases";
import {
  affinityOf,
  attachment,
  claim,
  disk,
  DRIVER,
  edited,
  lrs,
  node,
  ownedBy,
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
import { event, findingsOn, itFinds, reportOn } from "./explain-report";

const TAINT = { key: "CriticalAddonsOnly", value: "true", effect: "NoSchedule" };
const REFUSED = {
  conditions: [
    {
      type: "PodScheduled",
      status: "False",
      reason: "Unschedulable",
      message: "0/3 nodes are available",
    },
  ],
};
const HOST_PORT = { containers: [{ ports: [{ hostPort: 5432 }] }] };
const RUNNING = { nodeName: "here", status: { phase: "Running" } };

const db = (options, claims = ["a"]) => pod("db", claims, options);
const pinned = (zone, options, claims) =>
  db({ nodeSelector: { [ZONE]: zone }, ...options }, claims);
const inZones = (zones, options) => pool("general", [wants(ZONE, "In", ...zones)], options);
const everywhere = inZones([Z1, Z2, Z3]);
const atLimit = { limits: { cpu: 32 }, status: { resources: { cpu: "32", nodes: "4" } } };
const split = (name, options) => disk(name, splitTerms(), "Premium_ZRS", options);
const karpenterSays = (reason, message, fields) =>
  event("Pod", "db", reason, { message, source: { component: "karpenter" }, ...fields });

const autoscalerSays = (type, reason, message) =>
  event("Pod", "db", reason, { type, message, source: { component: "cluster-autoscaler" } });
const nominated = karpenterSays("Nominated", "Pod should schedule on: nodeclaim/general-x");
const nodeClaim = (status, reason) => ({
  kind: "NodeClaim",
  metadata: { name: "general-x" },
  status: { conditions: [{ type: "Launched", status, reason, message: `it is ${reason}` }] },
});
const onDemand = pool("general", [
  wants(ZONE, "In", Z1, Z2, Z3),
  wants("karpenter.sh/capacity-type", "In", "on-demand"),
  wants("karpenter.azure.com/sku-name", "In", "Standard_D4s_v5"),
]);

describe("explain, of a pod without a node,", () => {
  itFinds({
    "a local disk outside the pool's zones": [
      [
        db({}, ["a", "b"]),
        lrs("a", Z2, { persistentVolumeReclaimPolicy: "Delete" }),
        zrs("b"),
        inZones([Z1]),
        node("system", Z2, { taints: [TAINT] }),
        storageClass("fast"),
      ],
      "zone pv-a",
      /pv-a \(claim a\) is a locally redundant disk in eastus2-2.*system has the taint CriticalAddonsOnly.*are in eastus2-1/,
      /kubectl patch nodepool general .*"value":"eastus2-2"/,
      /\n {2}pv-zone-fix migrate default\/a --to fast$/,
    ],
    "two disks in two zones": [
      [db({}, ["a", "b"]), lrs("a", Z1), lrs("b", Z2), everywhere],
      "zone pv-a pv-b",
      /zone-redundant/,
    ],
    "a pod pinned away from its disk": [
      [pinned(Z1), lrs("a", Z2), everywhere],
      "zone pv-a",
      /asks for eastus2-1/,
    ],
    "a pod pinned to a zone without a pool": [[pinned(Z2), zrs("a"), inZones([Z1])], "zone"],
    "a regional disk and a zonal pool": [
      [db(), lrs("a", ""), everywhere],
      "zone pv-a",
      /"value":"0"/,
      /1\.14/,
    ],
    'a regional disk and a pool in "0"': [[db(), lrs("a", ""), inZones(["0"])], "unexplained"],
    "a regional disk and a pool that names no zone": [
      [db(), lrs("a", ""), pool("any", [])],
      "unexplained",
    ],
    "a regional disk and a node in a fault domain": [
      [db(), lrs("a", ""), node("old", "2")],
      "unexplained",
      /node old/,
    ],
    "a cluster without Karpenter": [
      [db(), lrs("a", Z2), node("one", Z1)],
      "zone pv-a",
      /az aks nodepool add .*--zones 2/,
    ],
    "a pool that is not Ready": [
      [
        db(),
        lrs("a", Z2),
        node("one", Z1),
        inZones([Z2], { status: { conditions: [{ type: "Ready", status: "False" }] } }),
      ],
      "zone pv-a",
      /general is not Ready/,
    ],
    "a class that allows another zone": [
      [
        db(),
        claim("a", { storageClassName: "two" }),
        inZones([Z1]),
        storageClass("two", {
          allowedTopologies: [{ matchLabelExpressions: [{ key: CSI_ZONE, values: [Z2] }] }],
        }),
      ],
      "zone",
      /class two of the claim a allows only eastus2-2/,
    ],
    "a split volume beside a merged one": [
      [pinned(Z2, {}, ["a", "b"]), split("a"), zrs("b"), everywhere],
      "split pv-a",
      /repair --apply pv-a$/,
    ],
    "a split volume and a local disk": [
      [db({}, ["a", "b"]), split("a"), lrs("b", Z3), everywhere],
      "split pv-a",
    ],
    "a split volume whose first zone would do": [[db(), split("a"), everywhere], "unexplained"],
    "a split volume and a node that the scheduler refused": [
      [pinned(Z2, { status: REFUSED, ...HOST_PORT }), split("a"), everywhere, node("two", Z2)],
      "split pv-a",
      /host ports, which explain does not weigh/,
    ],
    "a split volume that repair cannot merge": [
      [
        pinned(Z2),
        disk(
          "a",
          [Z1, Z2].map((zone) => term(zoneIn([zone]), zoneIn([zone], ZONE))),
        ),
        everywhere,
      ],
      "split pv-a",
      /repair cannot merge pv-a/,
    ],
    "a split volume and a full pool": [
      [pinned(Z2), split("a"), inZones([Z1, Z2], atLimit)],
      "pool-limit",
      /cpu 32 of 32/,
      /"cpu":"40"/,
    ],
    "a split volume for which Karpenter starts a node": [
      [
        pinned(Z2),
        split("a"),
        everywhere,
        karpenterSays("Nominated", "Pod should schedule on: nodeclaim/x", { type: "Normal" }),
      ],
      "unexplained",
    ],
    "a split volume whose last term Karpenter read": [
      [
        pinned(Z2),
        split("a"),
        everywhere,
        karpenterSays(
          "FailedScheduling",
          `incompatible volume requirements, key ${ZONE}, ${ZONE} In [0] not in ${ZONE} In [${Z2}]`,
        ),
      ],
      "unexplained",
    ],
    "a limit that leaves less than the pool's smallest size": [
      [
        db(),
        zrs("a"),
        pool("big", [wants("karpenter.azure.com/sku-cpu", "Gt", "15")], {
          ...atLimit,
          limits: { cpu: 40 },
        }),
      ],
      "pool-limit",
    ],
    "a limit that only Karpenter knows to be too near": [
      [
        db(),
        zrs("a"),
        inZones([Z1], { ...atLimit, limits: { cpu: 35 } }),
        karpenterSays(
          "FailedScheduling",
          "all available instance types exceed limits for nodepool",
        ),
      ],
      "pool-limit",
    ],
    "a limit that has been raised since Karpenter blamed it": [
      [
        db(),
        zrs("a"),
        inZones([Z1], { ...atLimit, limits: { cpu: 40 } }),
        karpenterSays(
          "FailedScheduling",
          "all available instance types exceed limits for nodepool",
        ),
      ],
      "unexplained",
    ],
    "a taint on every pool": [
      [db({ status: REFUSED }), lrs("a", Z2), inZones([Z2], { taints: [TAINT] })],
      "other",
      /has the taint.*0\/3 nodes/,
    ],
    "a pool that Karpenter tries only with the last term": [
      [
        db({ affinity: affinityOf(term(wants(ZONE, "In", Z1)), term(wants("team", "Exists"))) }),
        zrs("a"),
        inZones([Z1], { taints: [{ ...TAINT, effect: "PreferNoSchedule" }] }),
      ],
      "other",
      /PreferNoSchedule, with which Karpenter tries only the last term/,
    ],
    "a label that no pool defines": [
      [db({ nodeSelector: { team: "a" } }), zrs("a"), everywhere],
      "other",
    ],
    "a label that follows from the VM": [
      [db({ nodeSelector: { "karpenter.azure.com/sku-family": "E" } }), zrs("a"), everywhere],
      "unexplained",
    ],
    "a node's name, which no pool can give": [
      [
        db({ affinity: affinityOf({ matchFields: [wants("metadata.name", "In", "gone")] }) }),
        zrs("a"),
        everywhere,
      ],
      "other",
    ],
    "a node without room": [
      [
        db({ cpu: "1500m" }),
        lrs("a", Z2),
        node("here", Z2),
        pod("big", [], { ...RUNNING, cpu: "3" }),
      ],
      "other",
      /here \(cpu\)/,
    ],
    "a node whose room a placeholder holds": [
      [
        db({ cpu: "2" }),
        lrs("a", Z2),
        node("here", Z2),
        pod("big", [], { ...RUNNING, cpu: "3", priority: -10 }),
      ],
      "unexplained",
    ],
    "an init container that needs more than the node has": [
      [
        db({ initContainers: [{ resources: { requests: { memory: "17Gi" } } }] }),
        lrs("a", Z2),
        node("here", Z2),
      ],
      "other",
      /here \(memory\)/,
    ],
    "a node that is full of disks": [
      [
        db(),
        lrs("a", Z2),
        node("here", Z2),
        attachment("x", "here"),
        {
          kind: "CSINode",
          metadata: { name: "here" },
          spec: { drivers: [{ name: DRIVER, allocatable: { count: 1 } }] },
        },
      ],
      "attach-limit pv-a",
    ],
    ...Object.fromEntries(
      [
        ["kubernetes.io/os", "windows"],
        ["kubernetes.azure.com/scalesetpriority", "spot"],
        ["karpenter.azure.com/sku-colour", "red"],
        ["karpenter.azure.com/placement-scope", "regional"],
        ["beta.kubernetes.io/arch", "s390x"],
        ["topology.kubernetes.io/region", "westus"],
        ["node.kubernetes.io/instance-type", "Standard_E4s_v5"],
      ].map(([key, value]) => [
        `${key}=${value}, which NAP cannot give`,
        [
          [db({ nodeSelector: { [key]: value } }), lrs("a", Z2), onDemand],
          "other",
          RegExp(`general cannot meet ${key} In ${value}`),
        ],
      ]),
    ),
    "spot on a pool that allows it": [
      [
        db({ nodeSelector: { "kubernetes.azure.com/scalesetpriority": "spot" } }),
        zrs("a"),
        everywhere,
      ],
      "unexplained",
    ],
    "a disk in another region": [
      [db(), lrs("a", "westus3-1"), everywhere],
      "zone pv-a",
      /another region, westus3/,
      { not: /patch nodepool|migrate/ },
    ],
    "a virtual node, which has no disk driver": [
      [
        db({ nodeSelector: { type: "virtual" } }),
        zrs("a"),
        node("one", Z1),
        { ...node("aci", ""), metadata: { name: "aci", labels: { type: "virtual" } } },
      ],
      "other",
      /Only aci would suit the pod.*Azure Disk driver/,
    ],
    "a pool that the cluster autoscaler grows from zero": [
      [
        db(),
        lrs("a", Z2),
        node("one", Z1),
        autoscalerSays("Normal", "TriggeredScaleUp", "pod triggered scale-up: [{two 0->1}]"),
      ],
      "unexplained",
      /triggered scale-up/,
      { not: /nodepool add/ },
    ],
    "a scale-up that failed": [
      [
        db(),
        lrs("a", Z2),
        node("one", Z1),
        autoscalerSays("Warning", "FailedScaleUp", "out of resources"),
      ],
      "capacity",
      /out of resources/,
    ],
    "a NodeClaim that met a quota": [
      [
        db(),
        zrs("a"),
        everywhere,
        nominated,
        event("NodeClaim", "general-x", "InsufficientCapacityError", {
          message: "the vCPU quota is reached",
        }),
      ],
      "capacity",
      /vCPU quota/,
      { not: /a few minutes/ },
    ],
    "a NodeClaim that does not launch": [
      [db(), zrs("a"), everywhere, nominated, nodeClaim("Unknown", "ZonalAllocationFailed")],
      "capacity",
      /general-x, Karpenter says: "it is ZonalAllocationFailed"/,
    ],
    "a NodeClaim that is yet to be launched": [
      [db(), zrs("a"), everywhere, nominated, nodeClaim("Unknown", "AwaitingReconciliation")],
      "unexplained",
    ],
    "a node that Karpenter starts against the model": [
      [db(), lrs("a", Z2), inZones([Z1]), nominated],
      "unexplained",
    ],
    "a split volume behind a limit that has just been raised": [
      [
        db(),
        split("a"),
        inZones([Z2]),
        karpenterSays(
          "FailedScheduling",
          "all available instance types exceed limits for nodepool",
        ),
      ],
      "split pv-a",
    ],
    "a split volume and a pool without any size": [
      [
        db(),
        split("a"),
        inZones([Z2]),
        karpenterSays(
          "FailedScheduling",
          "nodepool requirements filtered out all available instance types",
        ),
      ],
      "unexplained",
      /filtered out all/,
      { not: /repair|a few minutes/ },
    ],
    "a disk in a zone whose one node does not answer": [
      [db(), lrs("a", Z2), everywhere, node("two", Z2, { ready: "Unknown" })],
      "unexplained",
      /where no node answers/,
      { not: /a few minutes/ },
    ],
    "files without any storage": [
      [db({ status: REFUSED }), node("one", Z1)],
      "unexplained",
      /files hold no persistentvolumeclaims[^]*\n {2}kubectl get pods,persistentvolumes,/,
      { not: /reate the claim/ },
    ],
    "files with a bound claim and no volumes": [
      [db(), { ...zrs("a")[1], status: { phase: "Bound" } }, everywhere],
      "unexplained",
      /files hold no persistentvolumes,/,
    ],
    "a scheduling gate": [
      [db({ schedulingGates: [{ name: "quota" }] }), zrs("a"), everywhere],
      "other",
      /gate quota/,
    ],
    "a rule that it does not weigh": [
      [db({ ...HOST_PORT, status: REFUSED }), zrs("a"), node("one", Z1)],
      "unexplained",
      /host ports, which explain does not weigh.*0\/3 nodes/,
    ],
    "a volume that has its zone only as a label": [
      [
        db(),
        { ...disk("a", null)[0], metadata: { name: "pv-a", labels: { [ZONE]: Z2 } } },
        claim("a", { volumeName: "pv-a" }),
        inZones([Z1]),
      ],
      "unexplained",
      /a volume with a zone label, which explain does not weigh/,
    ],
    "a pod without an Azure disk": [
      [pinned(Z2), disk("a", null, null, { csi: { driver: "file.csi.azure.com" } })],
      "",
    ],
  });

  it("does not take a kind that it may not list for an empty one", async () => {
    for (const resource of ["nodes", "nodepools", "persistentvolumes", "persistentvolumeclaims"]) {
      const visible = lrs("a", Z2).filter(({ kind }) => `${kind.toLowerCase()}s` !== resource);
      const [finding, ...more] = await findingsOn([db(), visible], {}, [resource]);
      assert.deepEqual([finding.unexplained, more], [true, []]);
      assert.match(finding.message, RegExp(`Without the right to list ${resource},`));
    }
  });

  it("weighs a pod with many split volumes without trying every choice of terms", async () => {
    const names = Array.from({ length: 40 }, (_, index) => `disk-${index}`);
    const [{ volumes }] = await findingsOn([
      pinned(Z3, {}, names),
      names.map((name) => split(name)),
      everywhere,
    ]);
    assert.equal(volumes.length, 40);
  });
});

describe("explain --zone-loss", () => {
  const here = node("here", Z1);
  const inGroup = {
    driver: DRIVER,
    volumeHandle: "/subscriptions/s/resourceGroups/disks/providers/x/disks/a",
    volumeAttributes: { skuName: "Premium_LRS", resourceGroup: "disks" },
  };
  const inTree = disk("a", [term(zoneIn([Z1], ZONE))], null, {
    csi: undefined,
    azureDisk: { diskURI: "/disks/a" },
    storageClassName: "old",
  }).map((each) => edited(each, { spec: { storageClassName: "old" } }));
  itFinds(
    {
      "a local disk": [
        [db(RUNNING), lrs("a", Z1), here, everywhere],
        `zone-loss pv-a ${Z1}`,
        /zone-redundant/,
      ],
      "a zone-redundant disk": [[db(RUNNING), zrs("a"), here, everywhere], ""],
      "a pinned pod": [
        [pinned(Z1, RUNNING), zrs("a"), here, everywhere],
        `zone-loss ${Z1}`,
        /asks for eastus2-1/,
      ],
      "a pool in one zone": [
        [db(RUNNING), zrs("a"), here, inZones([Z1])],
        `zone-loss ${Z1}`,
        /patch nodepool/,
      ],
      "a full pool": [
        [db(RUNNING), zrs("a"), here, inZones([Z1, Z2], atLimit)],
        `zone-loss ${Z1}`,
        /lost nodes still count/,
      ],
      "a spare node elsewhere": [[db(RUNNING), zrs("a"), here, node("spare", Z2)], ""],
      "a pod that is yet to get its node": [
        [db(), lrs("a", Z3), everywhere],
        `unexplained, zone-loss pv-a ${Z3}`,
      ],
      "a class that keeps the disk's resource group": [
        [
          db(RUNNING),
          lrs("a", Z1, { csi: inGroup }),
          here,
          everywhere,
          storageClass("aks"),
          storageClass("kept", { parameters: { skuName: "Premium_ZRS", resourceGroup: "disks" } }),
        ],
        `zone-loss pv-a ${Z1}`,
        /migrate default\/a --to kept$/,
      ],
      "no class that keeps it": [
        [db(RUNNING), lrs("a", Z1, { csi: inGroup }), here, everywhere, storageClass("aks")],
        `zone-loss pv-a ${Z1}`,
        /create a storage class with skuName Premium_ZRS, resourceGroup disks/,
        { not: /--to/ },
      ],
      "an in-tree volume, whose class has its SKU": [
        [
          db(RUNNING),
          inTree,
          here,
          everywhere,
          storageClass("fast"),
          storageClass("old", {
            provisioner: "kubernetes.io/azure-disk",
            parameters: { skuname: "Premium_LRS" },
          }),
        ],
        `zone-loss pv-a ${Z1}`,
        /migrate default\/a --to fast$/,
        { not: /napshot/ },
      ],
      "a disk with 4096-byte sectors": [
        [
          db(RUNNING),
          disk("a", [term(zoneIn([Z1]))], "PremiumV2_LRS"),
          here,
          everywhere,
          storageClass("fast"),
        ],
        `zone-loss pv-a ${Z1}`,
        /migrate cannot .*4096-byte sectors/,
        { not: /--to/ },
      ],
      "a local disk whose volume names no zone": [
        [db(RUNNING), disk("a", null, "Premium_LRS"), here, everywhere],
        `zone-loss pv-a ${Z1}`,
        /locally redundant disk in eastus2-1\./,
      ],
      "a volume that shows neither SKU nor zone": [
        [db(RUNNING), disk("a", null), here, everywhere],
        "unknown pv-a",
        /az disk show --ids \/disks\/pv-a/,
      ],
      "a node outside the zones": [
        [db(RUNNING), zrs("a"), node("here", "0"), everywhere],
        "unknown",
        /outside the availability zones/,
      ],
      "a rule that is not weighed": [
        [db({ ...RUNNING, ...HOST_PORT }), zrs("a"), here, everywhere],
        "unknown",
        /host ports/,
      ],
      "a pool that needs several zones": [
        [
          db(RUNNING),
          zrs("a"),
          here,
          pool("general", [{ ...wants(ZONE, "In", Z1, Z2), minValues: 2 }]),
        ],
        "unknown",
        /minValues/,
      ],
      "a pool that has no size": [
        [
          db(RUNNING),
          zrs("a"),
          here,
          everywhere,
          event("NodePool", "general", "NoCompatibleInstanceTypes", {
            message: "filtered out all",
          }),
        ],
        "unknown",
        /filtered out all/,
      ],
      "files without nodes": [
        [db(RUNNING), zrs("a"), everywhere],
        "unknown",
        /files hold no nodes/,
      ],
      "spare room that another pod of the zone takes first": [
        [
          db({ ...RUNNING, cpu: "2" }),
          pod("web", [], { ...RUNNING, cpu: "3" }),
          zrs("a"),
          here,
          node("spare", Z2),
        ],
        `zone-loss ${Z1}`,
        /too little room for all/,
      ],
      "limits that would do for each pod, and not for all": [
        [
          db({ ...RUNNING, cpu: "2" }),
          pod("web", [], { ...RUNNING, cpu: "3" }),
          zrs("a"),
          here,
          inZones([Z1, Z2], { ...atLimit, limits: { cpu: 36 } }),
        ],
        `zone-loss ${Z1}`,
        /"cpu":"48"/,
      ],
      "a DaemonSet's pod, which needs no room elsewhere": [
        [
          db({ ...RUNNING, cpu: "2" }),
          pod("agent", [], { ...RUNNING, cpu: "3", metadata: ownedBy("DaemonSet", "agent") }),
          zrs("a"),
          here,
          node("spare", Z2),
        ],
        "",
      ],
      "an ephemeral volume, which is made anew": [
        [
          db({ ...RUNNING, volumes: [{ name: "tmp", ephemeral: {} }] }),
          lrs("db-tmp", Z1),
          here,
          everywhere,
        ],
        "",
      ],
    },
    { zoneLoss: true },
  );

  it("notes what the verdict takes for granted, and gives none without the rights", async () => {
    const objects = [db(RUNNING), split("a"), here, everywhere];
    const { pods, notes } = await reportOn(objects, { zoneLoss: true });
    assert.deepEqual(pods, []);
    assert.match(notes.join("\n"), /split volume.*default\/db.\n.*have no owner/);
    const blind = await reportOn(objects.slice(0, -1), { zoneLoss: true }, ["nodepools"]);
    assert.deepEqual([blind.pods, blind.isComplete], [[], false]);
  });
});
