import assert from "node:assert/strict";
import {
  attachment,
  claim,
  edited,
  node,
  ownedBy,
  pod,
  pool,
  storageClass,
  Z1,
  zrs,
} from "./cluster-objects";
import { event, itFinds, reportOn } from "./explain-report";

const DELETED = { metadata: { deletionTimestamp: "2026-01-02T03:04:05Z" } };
const db = (options) => pod("db", ["a"], options);
const running = [db({ nodeName: "one", status: { phase: "Running" } }), node("one", Z1)];
const anyPool = pool("general", []);
const fast = storageClass("fast");

const [reserved, bound] = zrs("a", { persistentVolumeReclaimPolicy: "Delete" });
const withUid = (uid, name = "a") =>
  edited(reserved, { spec: { claimRef: { namespace: "default", name, uid } } });
const volume = withUid("first");
const released = edited(volume, { status: { phase: "Released" } });
const fresh = edited(claim("a", { storageClassName: "fast" }), { metadata: { uid: "second" } });
const large = edited(fresh, { spec: { resources: { requests: { storage: "20Gi" } } } });
const lost = edited(bound, { metadata: { uid: "first" }, status: { phase: "Lost" } });
const ofOtherDisk = (volume, name) =>
  edited(volume, { metadata: { name }, spec: { csi: { ...volume.spec.csi, volumeHandle: name } } });
const empty = ofOtherDisk(withUid("second"), "pv-empty");
const onEmpty = edited(large, { spec: { volumeName: "pv-empty" } });

const RETAIN_THEN_RESERVE = /patch pv pv-a .*"Retain"[^]*patch pv pv-a .*"remove".*claimRef\/uid/;

describe("explain, of a claim,", () => {
  itFinds({
    "one that is missing": [
      [db(), anyPool, fast],
      "claim",
      /a does not exist in the namespace default/,
    ],
    "one that its volume does not bind": [
      [db(), volume, edited(bound, { status: { phase: "Pending" } })],
      "claim pv-a",
    ],
    "one without a class": [[db(), claim("a")], "claim", /names no storage class/],
    "one whose class is missing": [
      [db(), fresh, storageClass("slow")],
      "claim",
      /fast, which does not exist/,
    ],
    "one that binds at once and has not": [
      [db(), fresh, storageClass("fast", { volumeBindingMode: "Immediate" })],
      "claim",
    ],
    "one that waits for its pod": [[db(), fresh, fast, anyPool], "unexplained"],
    "one for which a volume is reserved": [[db(), fresh, fast, reserved, anyPool], "unexplained"],
    "one that Azure refuses": [
      [
        db(),
        fresh,
        fast,
        event("PersistentVolumeClaim", "a", "ProvisioningFailed", {
          message: "RESPONSE 403\nERROR CODE: AuthorizationFailed",
        }),
      ],
      "claim",
      /role Contributor/,
    ],
    "one whose namesake Azure refused": [
      [
        db(),
        fresh,
        fast,
        anyPool,
        event("PersistentVolumeClaim", "a", "ProvisioningFailed", { uid: "old" }),
      ],
      "unexplained",
    ],
    "an ephemeral volume's that a quota forbids": [
      [
        db({ volumes: [{ name: "tmp", ephemeral: {} }] }),
        fast,
        event("Pod", "db", "FailedBinding", { message: "forbidden: exceeded quota: disks" }),
      ],
      "claim",
      /exceeded quota: disks"\nDo not create it/,
    ],
    "an ephemeral volume's that somebody else made": [
      [
        db({ volumes: [{ name: "tmp", ephemeral: {} }] }),
        fast,
        claim("db-tmp", { storageClassName: "fast" }),
      ],
      "claim",
      /belongs to something other than this pod/,
    ],
  });
});

describe("explain, of a claim that is parted from its data,", () => {
  const ofSet = pod("db", ["a-db"], { metadata: ownedBy("StatefulSet", "set") });
  const migrating = { metadata: { labels: { "pv-zone-fix/migration": "journal" } } };
  itFinds({
    "one that is missing while its volume is left": [
      [db(), released],
      "claim pv-a",
      RETAIN_THEN_RESERVE,
      /"volumeName":"pv-a".* \| kubectl create -f -/,
    ],
    "a StatefulSet's, which makes it itself": [
      [ofSet, withUid("first", "a-db")],
      "claim pv-a",
      /"remove".*claimRef\/uid[^]*kubectl delete pod db/,
      { not: /kubectl create/ },
    ],
    "a new one beside its Released volume": [
      [db(), fresh, fast, released],
      "claim pv-a",
      /about to get an empty disk/,
      RETAIN_THEN_RESERVE,
    ],
    "a new one without a class": [
      [db(), edited(fresh, { spec: { storageClassName: "" } }), released],
      "claim pv-a",
      RETAIN_THEN_RESERVE,
      { not: /no disk yet/ },
    ],
    "a new one that asks for its Released volume": [
      [
        db(),
        edited(fresh, { spec: { volumeName: "pv-a" }, status: { phase: "Pending" } }),
        released,
      ],
      "claim pv-a",
      RETAIN_THEN_RESERVE,
    ],
    "one that is restored from a snapshot on purpose": [
      [db(), edited(fresh, { spec: { dataSource: {} } }), fast, released, anyPool],
      "unexplained",
    ],
    "one that two volumes name": [
      [db(), fresh, fast, released, ofOtherDisk(released, "pv-b")],
      "claim pv-a pv-b",
      /does not guess/,
      { not: /"remove".*claimRef\/uid/ },
    ],
    "one that asks for more than its reserved volume has": [
      [db(), large, fast, reserved],
      "claim pv-a",
      /empty disk.*pv-a.*has 8Gi, and the claim asks for 20Gi[^]*--size-gb 20/,
    ],
    "one that asks for another access mode": [
      [db(), edited(fresh, { spec: { accessModes: ["ReadWriteOncePod"] } }), fast, reserved],
      "claim pv-a",
      /patch pv pv-a .*ReadWriteOncePod/,
    ],
    "one that asks for another volume mode": [
      [db(), edited(fresh, { spec: { volumeMode: "Block" } }), fast, reserved],
      "claim pv-a",
      /cannot serve this claim: it has the volume mode Filesystem/,
    ],
    "one that got an empty disk, on which its pod runs": [
      [running, onEmpty, empty, reserved],
      "claim pv-a",
      /pv-empty \(an empty disk.*the volume pv-a names it/,
      /patch pv pv-empty .*Retain[^]*patch pv pv-a .*Retain[^]*kubectl delete pvc a/,
    ],
    "one that is Lost": [
      [db(), lost],
      "claim pv-a",
      /Do not delete the claim[^]*repair --apply pv-a[^]*pv-zone-fix adopt --disk pv-a[^]*"uid":"first"/,
    ],
    "one that is Lost beside a volume without its UID": [
      [db(), lost, reserved],
      "claim pv-a",
      /Retain[^]*"uid":"first"/,
      { not: /adopt/ },
    ],
    "one whose volume another claim has taken": [
      [db(), lost, withUid("other", "b")],
      "claim pv-a",
      { not: /kubectl/ },
    ],
    "one that is being deleted": [
      [db(), volume, edited(bound, DELETED)],
      "claim pv-a",
      /data are deleted with the claim/,
      RETAIN_THEN_RESERVE,
    ],
    "one that is being deleted under a running pod": [
      [running, volume, edited(bound, DELETED)],
      "claim pv-a",
      /"Retain"[^]*"remove".*claimRef\/uid[^]*replace --force/,
    ],
    "one whose volume is being deleted": [
      [db(), bound, edited(volume, DELETED)],
      "claim pv-a",
      /"Retain"[^]*same claimRef[^]*"finalizers":null/,
    ],
    "one whose volume is being deleted while it is attached": [
      [running, bound, edited(volume, DELETED), attachment("pv-a", "one")],
      "claim pv-a",
      /Once you have stopped the pod/,
    ],
    "one that a repair holds": [
      [
        db(),
        bound,
        edited(volume, {
          metadata: { ...DELETED.metadata, annotations: { "pv-zone-fix/held": "{}" } },
        }),
      ],
      "claim pv-a",
      /pv-zone-fix repair --apply pv-a$/,
      { not: /kubectl/ },
    ],
    "one that a migration holds": [
      [db(), edited(released, migrating)],
      "claim",
      /migrate --status -n default$/,
      { not: /kubectl/ },
    ],
  });

  it("only notes a Released volume that a running pod has moved on from, unless migrate keeps it", async () => {
    const left = await reportOn([running, onEmpty, empty, released]);
    assert.deepEqual(left.pods, []);
    assert.match(left.notes.join(), /Released volume also names.*default\/db/);
    const kept = await reportOn([running, onEmpty, empty, edited(released, migrating)]);
    assert.deepEqual([kept.pods, kept.notes], [[], []]);
  });
});
