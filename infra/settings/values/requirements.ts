// A pool's further Karpenter requirements, by the rules of the NodePool CRD.
import type { z } from "zod";
import { PREMIUM_LABEL } from "../../../core/labels";
import * as core from "../../../core/requirements";
import { labelValue, poolLabelKey } from "./kubernetes-values";
import { MAX_REQUIREMENTS } from "../limits";
import { distinct, integer, listOf, lowerCase, object, oneOf } from "./basic";
import { tidyVmSize } from "./vm-sizes";

export const LABELS = {
  os: "kubernetes.io/os",
  architecture: "kubernetes.io/arch",
  capacityType: "karpenter.sh/capacity-type",
  family: "karpenter.azure.com/sku-family",
  series: "karpenter.azure.com/sku-series",
  version: "karpenter.azure.com/sku-version",
  premium: PREMIUM_LABEL,
  gpuCount: "karpenter.azure.com/sku-gpu-count",
};
export const SIZE_LABELS = ["karpenter.azure.com/sku-name", "node.kubernetes.io/instance-type"];
const GPU_LABELS = ["karpenter.azure.com/sku-gpu-name", "karpenter.azure.com/sku-gpu-manufacturer"];

const COMPARISONS = ["Gt", "Lt", "Gte", "Lte"] as const;
const OPERATORS = ["In", "NotIn", "Exists", "DoesNotExist", ...COMPARISONS] as const;

/** Label values are compared exactly, so those whose spelling is known are given it. */
function tidyValue(key: string, value: string): string {
  if (SIZE_LABELS.includes(key)) return tidyVmSize(value);
  if (key === LABELS.family) return value.toUpperCase();
  const inLowerCase = [LABELS.os, LABELS.architecture, LABELS.capacityType, LABELS.premium];
  return inLowerCase.includes(key) ? lowerCase(value) : value;
}

const fields = object({
  key: poolLabelKey,
  operator: oneOf(OPERATORS),
  values: listOf(labelValue).optional(),
  minValues: integer(1, 50).optional(),
});

export type Requirement = z.output<typeof fields>;
/** A requirement as users write it. */
export type RequirementSpec = z.input<typeof fields>;

/** What a requirement's values must be, if they do not suit its operator. */
function faultOfValues({ key, operator, values = [], minValues = 1 }: Requirement): string | false {
  if (operator === "Exists" || operator === "DoesNotExist") {
    return values.length > 0 && `unset with the operator ${operator}`;
  }
  if (operator !== "In" && operator !== "NotIn") {
    return !/^\d{1,18}$/.test(values.join()) && `one whole number with the operator ${operator}`;
  }
  return faultOfList(key, values, operator === "In" ? minValues : 1);
}

function faultOfList(key: string, values: string[], least: number): string | false {
  if (values.length === 0) return "a list of one or more";
  if (values.length < least) return `a list of at least minValues, ${least}, different values`;
  const hasLongFamily = key === LABELS.family && values.some((family) => family.length !== 1);
  return hasLongFamily && "families of one letter, such as N for the sizes NC and ND";
}

const requirement = fields
  .transform(({ values, ...rest }): Requirement => {
    return values
      ? { ...rest, values: distinct(values.map((value) => tidyValue(rest.key, value))) }
      : rest;
  })
  .superRefine((parsed, context) => {
    const message = faultOfValues(parsed);
    if (message) context.addIssue({ code: "custom", path: ["values"], message, continue: false });
  });

export const requirements = listOf(requirement, { most: MAX_REQUIREMENTS });

/** Whether a node whose label has `value`, or that lacks the label, meets the requirement. */
export const admits = (requirement: Requirement, value: string | undefined): boolean =>
  core.admits(core.requirementOf(requirement), value);

/** Only the N family has GPUs. */
export function needsGpu(requirement: Requirement): boolean {
  if (GPU_LABELS.includes(requirement.key)) return !admits(requirement, undefined);
  return requirement.key === LABELS.gpuCount && !admits(requirement, "0");
}

/** The VM families that a requirement asks for, if it names any. */
export function familiesNamedBy(requirement: Requirement): string[] {
  const { key, operator, values = [] } = requirement;
  if (needsGpu(requirement)) return ["N"];
  if (operator !== "In" || ![...SIZE_LABELS, LABELS.series, LABELS.family].includes(key)) return [];
  return values.flatMap((value) => /^(?:Standard_)?([A-Z])/.exec(value)?.[1] ?? []);
}
