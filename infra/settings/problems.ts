import { distance } from "fastest-levenshtein";
import type { z } from "zod";
import { isPlain } from "../pulumi/inputs";
import { runError } from "../pulumi/run-error";
import { SECRET_KEYS } from "./schema";
import { itemsOf } from "./values/basic";
import { CLUSTER_KEYS, NODE_CLASS_KEYS, NODE_POOL_KEYS } from "./values/overrides";

/** Words for what is wrong with some settings. `hidden` names further keys that hold secrets. */
export class Problems {
  private readonly lines: string[] = [];

  constructor(
    private readonly given: unknown,
    private readonly hidden: readonly string[] = [],
  ) {}

  add(path: PropertyKey[], allowed: string): void {
    this.lines.push(`${keyOf(path)} is ${this.show(path)}. It must be ${allowed}.`);
  }

  addIssue(issue: z.core.$ZodIssue): void {
    if (issue.code === "invalid_key") {
      this.lines.push(`${keyOf(issue.path)} must be named with ${issue.issues[0]?.message}.`);
    } else if (issue.code === "unrecognized_keys") {
      for (const key of issue.keys) {
        // A misspelt key may hold a secret, so its value is not shown.
        const advice = adviceOn(key, issue.message.split(", "), issue.path);
        this.lines.push(`${keyOf([...issue.path, key])} is not a setting. ${advice}`);
      }
    } else {
      this.add(issue.path, issue.message);
    }
  }

  throwIfAny(): void {
    if (this.lines.length === 0) return;
    const list = [...new Set(this.lines)].map((line) => `  - ${line}`);
    throw runError(["Bad settings; nothing was changed:", ...list].join("\n"));
  }

  private show(path: PropertyKey[]): string {
    const value = path.reduce<unknown>(partOf, this.given);
    if (value === undefined) return "not set";
    const isSecret = [...SECRET_KEYS, ...this.hidden].includes(String(path[0]));
    return isSecret ? "[secret]" : JSON.stringify(value);
  }
}

function partOf(value: unknown, key: PropertyKey): unknown {
  return Reflect.get(Object(typeof key === "number" ? itemsOf(value) : value), key);
}

/** What other tools call a setting. */
const SYNONYMS = new Map([["region", "location"]]);
/** A longer list of keys would bury the other problems. */
const MOST_KEYS_LISTED = 20;

const OVERRIDES = new Map([
  // Whoever writes `gpu` on a pool wants such nodes, not the node class's choice of their driver.
  ["a pool's nodeClassOverrides", NODE_CLASS_KEYS.filter((key) => key !== "gpu")],
  ["a pool's nodePoolOverrides", NODE_POOL_KEYS],
  ["clusterOverrides", CLUSTER_KEYS],
]);

/** Where a key of Karpenter's or of Azure's goes, if it stands where pools or the cluster are set. */
function homeOf(key: string, path: PropertyKey[]): string | undefined {
  const isNearby =
    path.length === 0 ||
    path.some((part) => /^(nodePools|pools|NapCluster|clusterOverrides)$/.test(String(part)));
  const [home] = [...OVERRIDES].find(([, keys]) => keys.includes(key)) ?? [];
  return isNearby ? home : undefined;
}

function adviceOn(typed: string, known: string[], path: PropertyKey[]): string {
  const home = homeOf(typed, path);
  return home ? `It belongs under ${home}.` : nearestTo(typed, known);
}

function nearestTo(typed: string, known: string[]): string {
  const word = typed.toLowerCase().replace(/[-_]/g, "");
  const slips = (key: string): number => distance(word, key.toLowerCase());
  const misspelt = known.filter((key) => slips(key) <= Math.max(1, Math.min(3, word.length / 3)));
  const longer = known.filter((key) => word.length >= 4 && key.toLowerCase().includes(word));
  const near = [
    misspelt.sort((a, b) => slips(a) - slips(b)).slice(0, 1),
    known.filter((key) => key === SYNONYMS.get(word)),
    longer.length <= 3 ? longer : [],
  ].find((keys) => keys.length > 0);
  if (near) return `Did you mean ${near.join(" or ")}?`;
  return known.length <= MOST_KEYS_LISTED
    ? `The keys are ${known.join(", ")}.`
    : "docs/settings.md lists them all.";
}

export function keyOf(path: PropertyKey[]): string {
  const parts = path.map((key) =>
    typeof key === "string" && /^\w+$/.test(key) ? `.${key}` : `[${JSON.stringify(key)}]`,
  );
  return parts.join("").replace(/^\./, "");
}

/** For the arguments that decide which resources there are, and so are needed at once. */
export function refuseOutputs(args: Record<string, unknown>): void {
  const late = Object.keys(args).filter((key) => !isPlain(args[key]));
  if (late.length === 0) return;
  throw runError(
    `An Output or a promise was given for ${late.join(", ")}. Give a plain value: it is needed before anything is created.`,
  );
}

/** Checks a component's argument as the setting of the same name is checked. */
export function parseArgument<T>(
  name: string,
  type: z.ZodType<T>,
  value: unknown,
  hidden: string[] = [],
): T {
  refuseOutputs({ [name]: value });
  const problems = new Problems({ [name]: value }, hidden);
  for (const issue of type.safeParse(value).error?.issues ?? []) {
    problems.addIssue({ ...issue, path: [name, ...issue.path] });
  }
  problems.throwIfAny();
  return type.parse(value);
}
