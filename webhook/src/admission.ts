import {
  areTerms,
  decideMerge,
  field,
  signature,
  termsOf,
  type Merge,
  type Term,
} from "../../core";

export const OUTCOMES = ["merged", "would_merge", "dry_run", "unchanged", "error"] as const;
export type Outcome = (typeof OUTCOMES)[number];

export interface Review {
  uid: string;
  operation: string;
  volume: string;
  outcome: Outcome;
  reason: string;
  /** A JSON patch, present when the outcome is `merged` or `dry_run`. */
  patch?: string;
}

type Answer = Pick<Review, "outcome" | "reason" | "patch">;

const TERMS_PATH = "/spec/nodeAffinity/required/nodeSelectorTerms";
const unchanged = (reason: string): Answer => ({ outcome: "unchanged", reason });
const text = (value: unknown): string => (typeof value === "string" ? value : "");

/** Judges an AdmissionReview's `request`. Never throws: a fault of ours must not block a volume. */
export function review(request: Record<string, unknown>, dryRun: boolean): Review {
  const { outcome, reason, patch } = answerOrError(request, dryRun);
  return {
    uid: text(request.uid),
    operation: text(request.operation),
    volume: text(field(field(request.object, "metadata"), "name")),
    outcome,
    reason,
    patch,
  };
}

/** The AdmissionReview to send back. It always allows. */
export function reply({ uid, patch }: Review): string {
  const change = patch
    ? `,"patchType":"JSONPatch","patch":"${Buffer.from(patch).toString("base64")}"`
    : "";
  const response = `{"uid":${JSON.stringify(uid)},"allowed":true${change}}`;
  return `{"apiVersion":"admission.k8s.io/v1","kind":"AdmissionReview","response":${response}}`;
}

function answerOrError(request: Record<string, unknown>, dryRun: boolean): Answer {
  try {
    return answer(request, dryRun);
  } catch (error) {
    return { outcome: "error", reason: String(error) };
  }
}

function answer(request: Record<string, unknown>, dryRun: boolean): Answer {
  const kind = field(request.kind, "kind") ?? field(request.object, "kind");
  if (kind !== "PersistentVolume") return unchanged("not a PersistentVolume");
  if (request.subResource) return unchanged("a subresource");

  const decision = decideMerge(request.object);
  if (decision.verdict !== "split") return unchanged(decision.reason);
  const obstacle = obstacleTo(decision, request);
  if (obstacle) return unchanged(obstacle);

  if (dryRun) return { outcome: "would_merge", reason: decision.reason };
  const patch = JSON.stringify([{ op: "replace", path: TERMS_PATH, value: decision.terms }]);
  // A request that is a dry run, such as verify's, gets its patch but stores no volume.
  return {
    outcome: request.dryRun === true ? "dry_run" : "merged",
    reason: decision.reason,
    patch,
  };
}

/** A stored affinity is immutable: patching it would make the volume impossible to edit or delete. */
function obstacleTo(merge: Merge, request: Record<string, unknown>): string | undefined {
  if (request.operation === "CREATE") return undefined;
  if (request.operation !== "UPDATE") return "neither CREATE nor UPDATE";
  const storedSpec = field(request.oldObject, "spec");
  if (!storedSpec) return "an UPDATE without the stored volume";
  if (!field(storedSpec, "nodeAffinity")) return undefined;
  return isStoredAs(merge.terms[0], termsOf(request.oldObject))
    ? undefined
    : "the stored node affinity is immutable";
}

function isStoredAs(merged: Term, stored: unknown): boolean {
  if (!areTerms(stored)) return false;
  const [only, second] = stored;
  const signatures = (term: Term): string | undefined =>
    term.matchExpressions?.map(signature).join();
  return !!only && !second && !only.matchFields?.length && signatures(only) === signatures(merged);
}
