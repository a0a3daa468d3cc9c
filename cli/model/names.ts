// The names that Kubernetes takes.
const LABEL = "[a-z0-9](?:[-a-z0-9]*[a-z0-9])?";
const [NAMESPACE, NAME] = [RegExp(`^${LABEL}$`), RegExp(`^${LABEL}(?:\\.${LABEL})*$`)];

export const isNamespace = (text: string): boolean => text.length <= 63 && NAMESPACE.test(text);
export const isName = (text: string): boolean => text.length <= 253 && NAME.test(text);
