// Seeded combinations of disks, a pod, pools and nodes. A label keeps each apart from the others.
import fc from "fast-check";
import {
  affinityOf,
  apartFrom,
  claim,
  disk,
  HOSTNAME,
  nextTo,
  spreadOf,
  lrs,
  node,
  pod,
  pool,
  wants,
  ZONE,
  zrs,
} from "../../../cli/cluster-objects";
import { CSI_ZONE, splitTerms, term, zoneIn } from "../../../volumes/cases";
import { KWOK_CLASS, ZONES } from "../../harness/karpenter";

const TEAM = "example.com/team";
const SIZE = "example.com/size";
const TAINT = { key: "example.com/dedicated", value: "db", effect: "NoSchedule" };

/** The node controller, which is off in the sandbox, adds this. Karpenter goes by it alone. */
const CORDON = { key: "node.kubernetes.io/unschedulable", effect: "NoSchedule" };

/** `usual` with the given odds against one of the others. */
const mostly = (weight, usual, ...others) =>
  fc.oneof(
    { weight, arbitrary: fc.constant(usual) },
    { weight: 1, arbitrary: fc.constantFrom(...others) },
  );
const zone = fc.constantFrom(...ZONES);
const someZones = fc.subarray(ZONES, { minLength: 1, maxLength: 2 });
const zoneRule = fc
  .tuple(fc.constantFrom("In", "In", "NotIn"), someZones)
  .map(([operator, zones]) => wants(ZONE, operator, ...zones));
const labelRules = [
  wants(TEAM, "In", "a"),
  wants(TEAM, "In", "a", "b"),
  wants(TEAM, "NotIn", "a"),
  wants(TEAM, "Exists"),
  wants(TEAM, "DoesNotExist"),
  wants(SIZE, "Gt", "4"),
  wants(SIZE, "Lt", "4"),
];
const taints = mostly(
  4,
  [],
  [TAINT],
  [{ ...TAINT, effect: "NoExecute" }],
  [{ ...TAINT, effect: "PreferNoSchedule" }],
);
const labels = mostly(1, {}, { [TEAM]: "a" }, { [TEAM]: "b", [SIZE]: "8" }, { [SIZE]: "2" });

const DISKS = {
  local: lrs,
  merged: (name) => zrs(name),
  split: (name) => disk(name, splitTerms(), "Premium_ZRS"),
  "split, from its zone on": (name, first) =>
    disk(name, splitTerms([first, ...ZONES.filter((other) => other !== first)])),
  "split and skipped": (name) =>
    disk(name, splitTerms(), undefined, { annotations: { "pv-zone-fix/skip": "true" } }),
  "all but one zone": (name, left) => disk(name, [term(wants(CSI_ZONE, "NotIn", left, ""))]),
  "in-tree keys": (name, only) => disk(name, [term(zoneIn([only], ZONE), zoneIn([only]))]),
  "no affinity": (name) => disk(name, null),
  "no claim": () => [],
  "no class": (name) => [claim(name, { storageClassName: "absent" })],
  unbound: (name) => [claim(name, { storageClassName: "immediate" })],
};
const diskKind = fc.oneof(
  { weight: 3, arbitrary: fc.constantFrom("local", "merged", "split", "split") },
  { weight: 1, arbitrary: fc.constantFrom(...Object.keys(DISKS)) },
);

const combination = fc.record(
  {
    disks: fc.array(fc.tuple(diskKind, zone), { minLength: 1, maxLength: 2 }),
    pinned: fc.option(zone, { freq: 2 }).chain((pinned) => mostly(1, null, pinned)),
    terms: fc.array(fc.tuple(fc.option(zoneRule, { freq: 2 }), mostly(2, null, ...labelRules)), {
      maxLength: 2,
    }),
    tolerations: mostly(
      1,
      [],
      [TAINT],
      [{ key: TAINT.key, operator: "Exists" }],
      [{ ...TAINT, value: "web" }],
    ),
    pools: fc.array(
      fc.record({
        zones: fc.option(zoneRule, { freq: 2 }),
        rule: mostly(
          1,
          null,
          ...labelRules,
          wants(ZONE, "Exists"),
          wants(SIZE, "Gte", "5"),
          wants(SIZE, "Lte", "4"),
        ),
        taints,
        limits: mostly(
          1,
          undefined,
          { cpu: "0" },
          { cpu: "2" },
          { cpu: "4" },
          { cpu: "100" },
          { memory: "1Gi" },
        ),
      }),
      { minLength: 1, maxLength: 2 },
    ),
    hasPools: mostly(8, true, false),
    nodes: fc.array(
      fc.record({
        zone,
        labels,
        taints,
        cpu: mostly(2, "4", "1"),
        unschedulable: mostly(5, false, true),
      }),
      { maxLength: 2 },
    ),
  },
  { noNullPrototype: true },
);

function build(drawn, index) {
  const name = `case-${index}`;
  const own = { "example.com/case": name };
  const claims = drawn.disks.map((_, number) => `${name}-${number}`);
  const terms = drawn.terms
    .map((rules) => rules.filter(Boolean))
    .filter(({ length }) => length > 0);
  const pools = (drawn.hasPools ? drawn.pools : []).map(({ zones, rule, ...rest }, number) =>
    pool(`${name}-${number}`, [zones, rule].filter(Boolean), {
      ...rest,
      labels: own,
      nodeClassRef: KWOK_CLASS,
    }),
  );
  const nodes = drawn.nodes.map(({ zone, labels, taints, ...rest }, number) =>
    node(`${name}-${number}`, zone, {
      ...rest,
      taints: [...taints, ...(rest.unschedulable ? [CORDON] : [])],
      labels: { ...labels, ...own, [CSI_ZONE]: zone },
    }),
  );
  return {
    name,
    drawn,
    peers: [],
    objects: [
      ...drawn.disks.flatMap(([kind, zone], number) => DISKS[kind](claims[number], zone)),
      ...pools,
      ...nodes,
    ],
    pod: pod(name, claims, {
      cpu: "3",
      nodeSelector: { ...own, ...(drawn.pinned && { [ZONE]: drawn.pinned }) },
      affinity: terms.length > 0 ? affinityOf(...terms.map((rules) => term(...rules))) : undefined,
      tolerations: drawn.tolerations,
    }),
  };
}

const PEER_RULES = {
  spread: (app) => spreadOf(app),
  "spread, skew 2": (app) => spreadOf(app, ZONE, { maxSkew: 2 }),
  "spread, honouring taints": (app) => spreadOf(app, ZONE, { nodeTaintsPolicy: "Honor" }),
  "spread, three domains": (app) =>
    spreadOf(app, ZONE, { nodeTaintsPolicy: "Honor", minDomains: 3 }),
  "spread, preferred": (app) => spreadOf(app, ZONE, { whenUnsatisfiable: "ScheduleAnyway" }),
  "spread over nodes": (app) => spreadOf(app, HOSTNAME),
  "one a zone": (app) => apartFrom(app),
  "one a zone, said only by the others": (app, isPeer) => (isPeer ? apartFrom(app) : {}),
  "one a node": (app) => apartFrom(app, HOSTNAME),
  // Small, or it would matter which zone the first of them happens to get.
  together: (app) => ({ ...nextTo(app), cpu: "100m" }),
};

/** Replicas with a rule about each other. All but one already run, each on a node of its own. */
const replicated = fc.record(
  {
    rule: fc.constantFrom("spread", "one a zone", ...Object.keys(PEER_RULES)),
    local: mostly(3, null, ...ZONES),
    peers: fc.oneof(
      fc.subarray(ZONES, { minLength: 2 }),
      fc.array(zone, { minLength: 1, maxLength: 3 }),
    ),
    spare: fc.array(zone, { maxLength: 2 }),
    cpu: fc.constantFrom("4", "8"),
    pool: fc.oneof(fc.constant([]), fc.constant(ZONES), fc.constant(ZONES), someZones),
  },
  { noNullPrototype: true },
);

function buildReplicated(drawn, index) {
  const name = `replicas-${index}`;
  const own = { "example.com/case": name };
  const replica = (each) =>
    pod(each, [each], {
      cpu: "3",
      ...PEER_RULES[drawn.rule](name, each !== name),
      metadata: { labels: { app: name } },
      nodeSelector: own,
    });
  const peers = drawn.peers.map((_, number) => replica(`${name}-${number}`));
  const nodes = [...drawn.peers, ...drawn.spare].map((zone, number) =>
    node(`${name}-${number}`, zone, { cpu: drawn.cpu, labels: own }),
  );
  const pools =
    drawn.pool.length > 0
      ? [pool(name, [wants(ZONE, "In", ...drawn.pool)], { labels: own, nodeClassRef: KWOK_CLASS })]
      : [];
  return {
    name,
    drawn,
    peers,
    objects: [
      ...(drawn.local ? lrs(name, drawn.local) : zrs(name)),
      ...peers.flatMap(({ metadata }) => zrs(metadata.name)),
      ...pools,
      ...nodes,
    ],
    pod: replica(name),
  };
}

/** A case's `peers` are to be put on the nodes that have their names. */
export async function combinations(seed, counts) {
  const draw = (arbitrary, numRuns) => fc.sample(arbitrary, { seed, numRuns, unbiased: true });
  return [
    ...(await draw(combination, counts.single)).map(build),
    ...(await draw(replicated, counts.replicated)).map(buildReplicated),
  ];
}
