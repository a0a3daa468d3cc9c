import {
  attachment,
  disk,
  DRIVER,
  edited,
  node,
  ownedBy,
  pod,
  pool,
  wants,
  Z1,
  Z2,
  zrs,
} from "./cluster-objects";
import { event, itFinds } from "./explain-report";

const NOW = "2026-01-02T03:04:05Z";
const db = (options) => pod("db", ["a"], options);

/** As the driver passes on the answer to its request. */
const sdkError = (code, message) =>
  [
    `rpc error: code = Internal desc = Attach volume failed with PUT https://arm.example/${"vm/".repeat(250)}`,
    "-".repeat(80),
    "RESPONSE 400: 400 Bad Request",
    `ERROR CODE: ${code}`,
    "-".repeat(80),
    JSON.stringify({ error: { code, message } }, null, 2),
  ].join("\n");
const refused = (...error) =>
  attachment("pv-a", "new", { attachError: { message: sdkError(...error) } });
const kubeletSays = (reason, message) => event("Pod", "db", reason, { message });

describe("explain, of a disk that does not attach,", () => {
  const nodes = [node("new", Z1), node("old", Z2)];
  const revision = (hash) => ({
    labels: { "pod-template-hash": hash },
    ...ownedBy("ReplicaSet", `shop-${hash}`),
  });
  const waiting = db({ nodeName: "new", metadata: revision("b2") });
  const holder = (metadata, phase = "Running") =>
    pod("holder", ["a"], { nodeName: "old", metadata, status: { phase } });
  const held = [zrs("a"), attachment("pv-a", "old")];
  const dead = (options) => node("old", Z2, { ready: "Unknown", ...options });
  const failed = attachment("pv-a", "new", { attachError: { message: "Azure says\nno" } });
  const plainSize = node("new", Z1, {
    labels: {
      "karpenter.azure.com/sku-storage-premium-capable": "false",
      "karpenter.sh/nodepool": "general",
    },
  });
  const takesOne = {
    kind: "CSINode",
    metadata: { name: "new" },
    spec: { drivers: [{ name: DRIVER, allocatable: { count: 1 } }] },
  };

  const plainPool = (...requirements) => pool("general", requirements);
  const SKU_NAME = "karpenter.azure.com/sku-name";
  const onDelete = zrs("a", { persistentVolumeReclaimPolicy: "Delete" });
  const full = [nodes, takesOne, attachment("other", "new")];
  const attached = [zrs("a"), nodes, attachment("pv-a", "new")];
  const ofPool = (labels) =>
    node("new", Z1, { labels: { "karpenter.sh/nodepool": "general", ...labels } });
  const cached = disk("a", null, null, {
    csi: {
      driver: DRIVER,
      volumeAttributes: { skuName: "PremiumV2_LRS", cachingmode: "ReadWrite" },
    },
  });

  itFinds({
    "Azure's reason behind the SDK's URL": [
      [waiting, cached, nodes, refused("InvalidParameter", 'Use caching type "None".')],
      "attach-error pv-a",
      /: "InvalidParameter: Use caching type "None"."\nAzure will refuse every/,
      /"cachingmode":"None"/,
      { not: /tries again|arm.example/ },
    ],
    "an error in the older SDK's form": [
      [
        waiting,
        zrs("a"),
        nodes,
        attachment("pv-a", "new", {
          attachError: {
            message:
              'StatusCode=403 -- Original Error: Code="LinkedAuthorizationFailed" Message="No right."',
          },
        }),
      ],
      "attach-error pv-a",
      /"LinkedAuthorizationFailed: No right."[^]*on its linked scope/,
    ],
    "an error whose names hold the words of other errors": [
      [
        waiting,
        disk("a", null),
        nodes,
        refused("ScopeLocked", "The group AuthorizationFailed-zone is locked."),
      ],
      "attach-error pv-a",
      /Remove the lock/,
      { not: /Contributor|node affinity/ },
    ],
    "a refused disk whose volume names no zone": [
      [waiting, disk("a", null), nodes, refused("BadRequest", "Not in the VM's place.")],
      "attach-error pv-a",
      /has no node affinity/,
    ],
    "an Ultra disk on a node that has them off": [
      [
        waiting,
        disk("a", null, "UltraSSD_LRS"),
        ofPool({ "karpenter.azure.com/sku-storage-ultra-ssd": "false" }),
        refused("InvalidParameter", "Not enabled."),
      ],
      "premium pv-a",
      /Not enabled[^]*patch nodepool general .*sku-storage-ultra-ssd/,
      { not: /tries again/ },
    ],
    "a refused Ultra disk on a node without that label": [
      [
        waiting,
        disk("a", null, "UltraSSD_LRS"),
        ofPool(),
        refused("InvalidParameter", "Not enabled."),
      ],
      "premium pv-a",
    ],
    "a lack of rights beside a size without Premium storage": [
      [waiting, zrs("a"), plainSize, refused("AuthorizationFailed", "No.")],
      "attach-error pv-a, premium pv-a",
    ],
    "a Premium disk that has attached, whatever the node's label": [
      [waiting, zrs("a"), plainSize, attachment("pv-a", "new")],
      "",
    ],
    "a pool whose only sizes lack Premium storage": [
      [
        waiting,
        zrs("a"),
        plainSize,
        plainPool(wants(SKU_NAME, "In", "Standard_E8_v4", "Standard_D2a_v4")),
      ],
      "premium pv-a",
      /sku-name In .* no size[^]*"op":"remove"[^]*uncordon new$/,
    ],
    "a pool with one size that has it": [
      [
        waiting,
        zrs("a"),
        plainSize,
        plainPool(wants(SKU_NAME, "In", "Standard_E8_v4", "Standard_E8ds_v4")),
      ],
      "premium pv-a",
      { not: /"op":"remove"/ },
    ],
    "a detach that fails from a node that is gone": [
      [
        waiting,
        zrs("a"),
        nodes[0],
        attachment("pv-a", "old", {
          attached: true,
          detachError: {
            message: "rpc error: Could not detach: InvalidParameter: no such instance",
          },
        }),
      ],
      "lost-node pv-a",
      /"InvalidParameter: no such instance"[^]*managedBy[^]*Only if/,
      { not: /six minutes/ },
    ],
    "a file system that is not the volume's": [
      [
        waiting,
        attached,
        kubeletSays(
          "FailedMount",
          'MountVolume.MountDevice failed for volume "pv-a" : wrong fs type',
        ),
      ],
      "mount-error pv-a",
      /wrong fs type"\nDo not format/,
    ],
    "a slow change of the files' group": [
      [
        waiting,
        attached,
        kubeletSays(
          "VolumePermissionChangeInProgress",
          "Setting volume ownership for x/pv-a/mount, processed 70 files.",
        ),
      ],
      "mount-error pv-a",
      /processed 70 files[^]*Let it finish[^]*patch deployment shop .*OnRootMismatch/,
    ],
    "a Secret that does not mount": [
      [
        waiting,
        attached,
        kubeletSays("FailedMount", 'MountVolume.SetUp failed for volume "tls" : secret not found'),
      ],
      "unexplained",
      /secret not found/,
    ],
    "a pod that must move and owns its claim": [
      [
        db({ nodeName: "new" }),
        onDelete[0],
        edited(onDelete[1], { metadata: ownedBy("Pod", "db") }),
        full,
      ],
      "attach-limit pv-a",
      /owns its claim[^]*patch pv pv-a .*Retain[^]*patch pvc a .*"remove"[^]*replace --force/,
    ],
    "a Job's pod that must move": [
      [db({ nodeName: "new", metadata: ownedBy("Job", "report") }), zrs("a"), full],
      "attach-limit pv-a",
      /Have the Job report replace the pod/,
      { not: /kubectl (delete|replace)/ },
    ],
    "a dead node on which another pod's claim is being deleted": [
      [
        waiting,
        held,
        nodes[0],
        dead(),
        pod("other", ["b"], { nodeName: "old" }),
        zrs("b", { persistentVolumeReclaimPolicy: "Delete" }).map((each) =>
          each.kind === "PersistentVolume"
            ? each
            : edited(each, { metadata: { deletionTimestamp: NOW } }),
        ),
      ],
      "lost-node pv-a",
      /patch pv pv-b .*Retain[^]*Nothing makes these pods again.*\n.*get pod other[^]*taint node old/,
    ],
    "a rolling update": [
      [waiting, holder(revision("a1")), held, nodes, failed],
      "multi-attach pv-a",
      /holder holds .* node old/,
      /patch deployment shop .*Recreate/,
    ],
    "two replicas with one claim": [
      [waiting, holder(revision("b2")), held, nodes],
      "multi-attach pv-a",
      /a claim of its own/,
    ],
    "a holder that is shutting down": [
      [waiting, holder({ deletionTimestamp: NOW }), held, nodes],
      "multi-attach pv-a",
      /kubectl wait/,
    ],
    "a holder that has finished": [[waiting, holder({}, "Succeeded"), held, nodes], ""],
    "a shared disk": [[waiting, holder(), zrs("a", { accessModes: ["ReadWriteMany"] }), nodes], ""],
    "a claim for one pod": [
      [db(), holder(), zrs("a", { accessModes: ["ReadWriteOncePod"] }), nodes],
      "multi-attach pv-a",
    ],
    "a node that is not Ready": [
      [waiting, holder(), held, nodes[0], dead()],
      "lost-node pv-a",
      /VM is off.*corrupt data[^]*taint node old/,
    ],
    "a node that is gone": [[waiting, held, nodes[0]], "lost-node pv-a", /which is gone/],
    "a node that is already out of service": [
      [
        waiting,
        held,
        nodes[0],
        dead({ taints: [{ key: "node.kubernetes.io/out-of-service", effect: "NoExecute" }] }),
      ],
      "",
    ],
    "a pod that cannot end on its dead node": [
      [
        db({ nodeName: "old", metadata: { deletionTimestamp: NOW }, status: { phase: "Running" } }),
        held,
        dead(),
        plainPool(),
      ],
      "lost-node pv-a",
      /the pod can move/,
    ],
    "a pod that is left over from a node that is gone": [
      [db({ nodeName: "old", status: { phase: "Running" } }), held, nodes[0], plainPool()],
      "lost-node pv-a",
      /which is gone/,
    ],
    "a pod that runs": [[db({ nodeName: "old", status: { phase: "Running" } }), held, nodes], ""],
    "a size without Premium storage": [
      [waiting, zrs("a"), plainSize, failed],
      "premium pv-a",
      /patch nodepool general[^]*cordon new/,
    ],
    "a standard disk on that size": [[waiting, disk("a", null, "StandardSSD_ZRS"), plainSize], ""],
    "a node that is full of disks": [
      [waiting, zrs("a"), nodes, takesOne, attachment("other", "new"), failed],
      "attach-limit pv-a",
    ],
    "a node whose last slot is this disk's": [
      [waiting, zrs("a"), nodes, takesOne, failed],
      "attach-error pv-a",
      /"Azure says no"/,
    ],
    "an error that only an event has": [
      [
        waiting,
        zrs("a"),
        nodes,
        event("Pod", "db", "FailedAttachVolume", { message: 'Attach failed for volume "pv-a"' }),
      ],
      "attach-error pv-a",
    ],
    "an image that cannot be pulled": [
      [
        db({
          nodeName: "new",
          status: { containerStatuses: [{ state: { waiting: { reason: "ImagePullBackOff" } } }] },
        }),
        zrs("a"),
        nodes,
      ],
      "unexplained",
      /ImagePullBackOff/,
    ],
  });
});
