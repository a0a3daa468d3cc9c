// The report as people read it: data at risk, then a zone that is down, then each cause once.
import { stepLines, type Connection, type Step } from "../../advice/command";
import { mergeRemedies, shapeOf } from "../../advice/merge-remedies";
import { linesOfProse } from "../../output/print";
import { counted, listed } from "../../output/wording";
import type { Report } from "./explain";
import type { Finding } from "./finding";

const SCREEN_LINES = 56;

/** How much a group of pods may print. Beyond that, one pod stands for the rest. */
interface Budget {
  names: number;
  /** Different remedies for one cause. */
  remedies: number;
  /** Commands that a remedy for all may have on top of those for one pod. */
  furtherCommands: number;
}

const AMPLE: Budget = { names: 4, remedies: 3, furtherCommands: 8 };
/** For data at risk, where no pod may be left out. */
const WITHOUT_BOUNDS: Budget = { names: Infinity, remedies: Infinity, furtherCommands: Infinity };
const TIGHTER: Budget[] = [
  { names: 2, remedies: 2, furtherCommands: 4 },
  { names: 1, remedies: 1, furtherCommands: 0 },
];

interface Row {
  pod: string;
  finding: Finding;
}

/** A heading and what stands under it. */
type Section = [heading: string, ...steps: Step[]];

const podsOf = (rows: Row[]): string[] => [...new Set(rows.map(({ pod }) => pod))];
const largestFirst = (groups: Iterable<Row[]>): Row[][] =>
  [...groups].sort((one, other) => other.length - one.length);

export function reportLines(report: Report, connection: Connection): string[] {
  const linesWith = (budget: Budget): string[] =>
    sectionsOf(report, budget).flatMap(([heading, ...steps]) => [
      ...linesOfProse(heading),
      ...stepLines(steps, connection),
      "",
    ]);
  return TIGHTER.reduce(
    (lines, budget) => (lines.length > SCREEN_LINES ? linesWith(budget) : lines),
    linesWith(AMPLE),
  );
}

const sectionsOf = (report: Report, budget: Budget): Section[] => [
  ...report.unfinished.map(({ claims, held, message, remedy }): Section => [
    `${listed(claims)}: ${held ? "held" : "unfinished"}`,
    message,
    ...remedy,
  ]),
  ...sectionsOfPods(report, budget),
];

function sectionsOfPods({ pods, outages }: Report, budget: Budget): Section[] {
  const rows = pods.flatMap(({ namespace, name, findings }) =>
    findings.map((finding) => ({ pod: `${namespace}/${name}`, finding })),
  );
  const atRisk = rows.filter(({ finding }) => finding.dataAtRisk);
  const others = rows.filter(({ finding }) => !finding.dataAtRisk);
  if (pods.length === 1) return [...atRisk, ...others].map(inDetail);
  const inZone = (zone?: string): Row[] =>
    others.filter(({ finding }) => finding.outage?.zone === zone);
  return [
    ...byCause(atRisk, WITHOUT_BOUNDS),
    ...outages.flatMap((outage) => ofOutage(outage, inZone(outage.zone), budget)),
    ...byCause(inZone(undefined), budget),
  ];
}

const causeOf = ({ cause, dataAtRisk }: Finding): string =>
  dataAtRisk ? `${cause} (data at risk)` : cause;

const inDetail = ({ pod, finding }: Row): Section => [
  `${pod}: ${causeOf(finding)}`,
  finding.message,
  ...finding.remedy,
];

function ofOutage(
  { message, remedy }: Report["outages"][number],
  rows: Row[],
  budget: Budget,
): Section[] {
  if (rows.length === 0) return [[message]];
  const tally = (canMove: boolean | undefined, outlook: string): string[] => {
    const pods = podsOf(rows.filter(({ finding }) => finding.outage?.canMove === canMove));
    const names =
      canMove === false ? ", for the reasons below" : `: ${listed(pods, "and", budget.names)}`;
    return pods.length > 0 ? [`${counted(pods.length, "pod")} ${outlook}${names}.`] : [];
  };
  const isReleased = remedy.length === 0;
  const isCoveredByOutage = ({ cause, unexplained, outage }: Finding): boolean =>
    cause === "lost-node" || !!(unexplained && outage?.canMove);
  return [
    [
      isReleased ? `${message} They have been released.` : message,
      ...tally(
        true,
        isReleased ? "can move, which takes a few minutes" : "can move once the nodes are released",
      ),
      ...tally(undefined, "may or may not move, as explain POD says for each"),
      ...tally(false, "cannot move"),
      ...remedy,
    ],
    ...byCause(
      rows.filter(({ finding }) => !isCoveredByOutage(finding)),
      budget,
    ),
  ];
}

function byCause(rows: Row[], budget: Budget): Section[] {
  const groups = Map.groupBy(rows, ({ finding }) => `${finding.cause} ${finding.summary}`);
  return largestFirst(groups.values()).flatMap((group): Section[] => {
    const [first] = group;
    const pods = podsOf(group);
    if (!first || pods.length === 1) return group.map(inDetail);
    const zones = [...new Set(group.flatMap(({ finding }) => finding.zones ?? []))].sort();
    return [
      [
        `${pods.length} pods: ${causeOf(first.finding)}${zones.length > 0 ? ` (${zones.join(", ")})` : ""}`,
        `${listed(pods, "and", budget.names)}.`,
        first.finding.summary,
        ...exampleOf(first),
        ...remedyForAll(group, budget),
      ],
    ];
  });
}

/** What one pod's message adds to the summary, such as the words of the cluster. */
function exampleOf({ pod, finding: { cause, summary, message, outage } }: Row): string[] {
  if (cause === "zone-loss" || outage?.canMove === false) return [];
  const rest = message.replace(summary, "").replace(/ {2,}/, " ").trim();
  return rest ? [`For example, ${pod}: ${rest}`] : [];
}

function remedyForAll(group: Row[], budget: Budget): Step[] {
  const shapes = largestFirst(
    Map.groupBy(group, ({ finding }) => shapeOf(finding.remedy)).values(),
  );
  const parts = shapes.slice(0, budget.remedies).map((rows) => {
    const steps = mergeRemedies(rows.map(({ finding }) => finding.remedy));
    const example = rows[0]?.finding.remedy ?? [];
    return steps.length > example.length + budget.furtherCommands
      ? { rows: rows.slice(0, 1), steps: example }
      : { rows, steps };
  });
  const served = new Set(parts.flatMap(({ rows }) => rows));
  const left = podsOf(group.filter((row) => !served.has(row)));
  const isOne = parts.length === 1 && left.length === 0;
  return [
    ...parts.flatMap(({ rows, steps }) =>
      isOne ? steps : [`For ${listed(podsOf(rows), "and", budget.names)}:`, ...steps],
    ),
    ...(left.length > 0
      ? [`For the other ${counted(left.length, "pod")}, see explain NAMESPACE/POD or -o json.`]
      : []),
  ];
}
