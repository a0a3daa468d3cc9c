/**
 * How kubectl must apply what `adopt` prints. A plain apply would record `volumeName` as applied,
 * and the workload's next apply, which lacks it, would then be refused for removing it.
 */
export const APPLY = "apply --server-side --field-manager=pv-zone-fix -f";
