/** Keeps everything but critical add-ons off the system pool. */
export const SYSTEM_TAINT = "CriticalAddonsOnly";

export const SYSTEM_TOLERATIONS = [{ key: SYSTEM_TAINT, operator: "Exists" }];

export const SYSTEM_NODE_LABEL = { key: "kubernetes.azure.com/mode", value: "system" };

/** Without it AKS adds a namespace selector to a webhook, which then conflicts with every apply. */
export const NO_ADMISSIONS_ENFORCER = { "admissions.enforcer/disabled": "true" };
