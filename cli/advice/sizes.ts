// Makes a pool use only VM sizes that can attach a kind of disk.
import { PREMIUM_LABEL } from "../../core/labels";
import { canonicalKey } from "../../core/requirements";
import type { Node, Pool } from "../model/node";
import { accepts, oneOf, type Expression } from "../model/node-selector";
import { listed } from "../output/wording";
import { INSTANCE_TYPE, SKU_NAME } from "../scheduling/pools";
import { REQUIREMENTS, UPDATE_SOURCE_TOO } from "./capacity";
import { jsonPatch, patchPool, type Step } from "./command";

const SIZE_KEYS = [INSTANCE_TYPE, SKU_NAME, "karpenter.azure.com/sku-series"];

/** As in Standard_D4s_v5, the series Ds_v5, or the older Standard_DS2_v2. */
const namesPremiumStorage = (size: string): boolean =>
  /^([DG]S|[A-Z]+[\d-]*[a-z]*s)/.test(size.replace("Standard_", ""));

/** `label` is "true" on a size that can, and `node` is of one that cannot. */
export function requireCapability(
  name: string,
  pool: Pool | undefined,
  label: string,
  node: Node,
): Step[] {
  const requirements = pool?.spec.template.spec.requirements ?? [];
  const listsSizes = ({ key, operator }: Expression): boolean =>
    operator === "In" && SIZE_KEYS.includes(canonicalKey(key));
  const isUnable = (key: string, size: string): boolean =>
    size === node.metadata.labels[canonicalKey(key)] ||
    (label === PREMIUM_LABEL && !namesPremiumStorage(size));
  const opposed = requirements.filter((each) =>
    listsSizes(each)
      ? each.values.every((size) => isUnable(each.key, size))
      : each.key === label && !accepts(each, "true"),
  );
  const removals = opposed.toReversed().flatMap((each) => {
    const path = `${REQUIREMENTS}/${requirements.indexOf(each)}`;
    return [
      { op: "test", path: `${path}/key`, value: each.key },
      { op: "remove", path },
    ];
  });
  const remarks = requirements.flatMap((each) => {
    const what = `The pool's requirement ${each.key} ${each.operator} ${listed(each.values)}`;
    if (opposed.includes(each))
      return `${what} would then leave it no size, so the patch removes that. To keep a list of sizes, name ones that can.`;
    return listsSizes(each) ? `${what} must include a size that can.` : [];
  });
  return [
    `Make the pool ${name} require ${label}. Karpenter then replaces its other nodes.`,
    ...remarks,
    patchPool(
      name,
      jsonPatch([
        ...removals,
        { op: "add", path: `${REQUIREMENTS}/-`, value: oneOf(label, ["true"]) },
      ]),
    ),
    UPDATE_SOURCE_TOO,
  ];
}
