import assert from "node:assert/strict";
import {
  apartFrom,
  HOSTNAME,
  lrs,
  nextTo,
  node,
  ownedBy,
  pod,
  pool,
  spreadOf,
  wants,
  Z1,
  Z2,
  Z3,
  ZONE,
  zrs,
} from "./cluster-objects";
import { itFinds, reportOn } from "./explain-report";

const ZONES = [Z1, Z2, Z3];
const nodes = ZONES.map((zone) => node(zone, zone));
const everywhere = pool("general", [wants(ZONE, "In", ...ZONES)]);

/** A pod of the StatefulSet `set`, on the node of `zone`, or without a node. */
const replica = (name, zone, rule, metadata) =>
  pod(name, [name], {
    ...rule,
    metadata: { labels: { app: "set" }, ...ownedBy("StatefulSet", "set"), ...metadata },
    ...(zone && { nodeName: zone, status: { phase: "Running" } }),
  });
/** The first is `db`. Each has a zone-redundant disk. */
const set = (rule, ...zones) =>
  zones.map((zone, index) => {
    const name = index === 0 ? "db" : `peer-${index}`;
    return [replica(name, zone, rule), zrs(name)];
  });

describe("explain --zone-loss, of rules about other pods,", () => {
  const honouring = spreadOf("set", ZONE, { nodeTaintsPolicy: "Honor" });
  const stranger = (rule, metadata) => pod("stranger", [], { ...rule, nodeName: Z2, metadata });
  const twoZones = nodes.slice(0, 2);
  itFinds(
    {
      "a spread over three zones": [
        [set(spreadOf("set"), ...ZONES), nodes, everywhere],
        `zone-loss ${Z1}`,
        /dead zone still counts[^]*patch statefulset set .*"ScheduleAnyway"/,
        { not: /delete pod/ },
      ],
      "a spread with a zone to spare": [[set(spreadOf("set"), Z1, Z2), nodes], ""],
      "a spread that allows a skew of 2": [
        [set(spreadOf("set", ZONE, { maxSkew: 2 }), ...ZONES), nodes],
        "",
      ],
      "the same if it needs a node from Karpenter, which tries only the emptiest zone": [
        [set({ ...spreadOf("set", ZONE, { maxSkew: 2 }), cpu: "3" }, ...ZONES), nodes, everywhere],
        `zone-loss ${Z1}`,
      ],
      "a spread that is only preferred": [
        [set(spreadOf("set", ZONE, { whenUnsatisfiable: "ScheduleAnyway" }), ...ZONES), nodes],
        "",
      ],
      "a spread that leaves out tainted nodes": [[set(honouring, ...ZONES), nodes], ""],
      "the same if it needs a node from Karpenter, which counts its pool's zones": [
        [set({ ...honouring, cpu: "3" }, ...ZONES), nodes, everywhere],
        `zone-loss ${Z1}`,
      ],
      "the same if it needs three domains": [
        [set(spreadOf("set", ZONE, { nodeTaintsPolicy: "Honor", minDomains: 3 }), ...ZONES), nodes],
        `zone-loss ${Z1}`,
        /"remove".*minDomains/,
      ],
      "a spread that counts only its own revision": [
        [
          replica("db", Z1, spreadOf("set", ZONE, { matchLabelKeys: ["hash"] }), {
            labels: { app: "set", hash: "new" },
          }),
          zrs("db"),
          set({}, Z1, Z2, Z3).slice(1),
          nodes,
        ],
        "",
      ],
      "anti-affinity over three zones": [
        [set(apartFrom("set"), ...ZONES), nodes, everywhere],
        `zone-loss ${Z1}`,
        /anti-affinity over topology.kubernetes.io\/zone[^]*"op":"move"/,
      ],
      "anti-affinity over nodes, and a pool": [
        [set(apartFrom("set", HOSTNAME), ...ZONES), nodes, everywhere],
        "",
      ],
      "anti-affinity over nodes, and no pool": [
        [set(apartFrom("set", HOSTNAME), ...ZONES), nodes],
        `zone-loss ${Z1}`,
      ],
      "another pod's anti-affinity": [
        [set({}, Z1), stranger(apartFrom("set")), twoZones],
        `zone-loss ${Z1}`,
        /other pods' anti-affinity/i,
      ],
      "the same from another namespace": [
        [set({}, Z1), stranger(apartFrom("set"), { namespace: "shop" }), twoZones],
        "",
      ],
      "the same if it selects all namespaces": [
        [
          set({}, Z1),
          stranger(apartFrom("set", ZONE, { namespaceSelector: {} }), { namespace: "shop" }),
          twoZones,
        ],
        `zone-loss ${Z1}`,
      ],
      "the same if it selects namespaces by a label": [
        [
          set({}, Z1),
          stranger(apartFrom("set", ZONE, { namespaceSelector: { matchLabels: { team: "a" } } })),
          twoZones,
        ],
        "unknown",
        /selects namespaces by their labels/,
      ],
      "a spread over a label that a new node may or may not get": [
        [set(spreadOf("set", "karpenter.sh/capacity-type"), Z1), nodes, everywhere],
        "unknown",
        /topology spread over karpenter.sh\/capacity-type/,
      ],
      "affinity to a pod that moves too": [
        [set(nextTo("stranger"), Z2), stranger({}, { labels: { app: "stranger" } }), nodes],
        "",
      ],
      "affinity to a pod that cannot": [
        [
          set(nextTo("stranger"), Z2),
          stranger({ nodeSelector: { [ZONE]: Z2 } }, { labels: { app: "stranger" } }),
          nodes,
        ],
        `zone-loss ${Z2}`,
      ],
      "affinity among replicas that all move": [[set(nextTo("set"), Z1, Z1), nodes], ""],
    },
    { zoneLoss: true },
  );

  it("strands as many replicas as the other zones cannot take", async () => {
    const objects = [
      set(spreadOf("set", ZONE, { maxSkew: 2 }), Z1, Z1, Z2, Z2, Z3),
      nodes,
      everywhere,
    ];
    const { pods } = await reportOn(objects, { zoneLoss: true });
    assert.deepEqual(
      pods.flatMap(({ findings }) => findings[0].zones),
      ZONES,
    );
  });
});

describe("explain, of a pod that other pods keep from a node,", () => {
  const tied = (rule, metadata) => [
    replica("db", null, rule),
    lrs("db", Z1),
    replica("peer", Z1, {}, metadata),
    zrs("peer"),
  ];
  itFinds({
    "a spread that wants another zone than its disk's": [
      [tied(spreadOf("set")), nodes, everywhere],
      "zone",
      /topology spread[^]*"ScheduleAnyway".*\n {2}kubectl delete pod db/,
    ],
    "a spread whose peer is being deleted": [
      [tied(spreadOf("set"), { deletionTimestamp: "2026-01-02T03:04:05Z" }), nodes],
      "unexplained",
    ],
    "more replicas than zones": [
      [set(apartFrom("set"), null, ...ZONES), nodes, everywhere],
      "zone",
      /has to wait/,
      { not: /kubectl/ },
    ],
    "more replicas than nodes": [
      [set(apartFrom("set", HOSTNAME), null, ...ZONES), nodes],
      "other",
      /over kubernetes.io\/hostname/,
    ],
    "affinity to a pod that is not there": [
      [set(nextTo("absent"), null), nodes, everywhere],
      "zone",
      /affinity over/,
    ],
  });
});
