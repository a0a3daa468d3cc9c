// The flags that repair and migrate share.
export const APPLY = ["--apply", "do it; without this, only the plan is printed"] as const;
export const SELECTOR = [
  "-l, --selector <labels>",
  "the PVCs with these labels, as in app=db,tier!=test",
] as const;
export const JOURNAL_NAMESPACE = [
  "--journal-namespace <name>",
  "the namespace of the ConfigMaps that record progress",
  "kube-system",
] as const;
export const ALLOW_OPERATOR = [
  "--allow-operator",
  "also evict pods that an operator manages; pause the operator first",
] as const;
export const VERBOSE = ["-v, --verbose", "print a line for each step"] as const;
