import { globSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { parseAllDocuments } from "yaml";
import { ROOT } from "../../support/processes";
import { RBAC } from "./kube-api";

let serial = 0;
const ACCOUNTS = "/api/v1/namespaces/default/serviceaccounts";

/** A token that has only the documented roles of one command, or those of their rules that `keep`. */
export async function tokenFor({ api }, command, keep = () => true) {
  const name = `${command}-${serial++}`;
  await api.create(ACCOUNTS, { metadata: { name } });
  const roles = globSync(join(ROOT, "examples/*-rbac.yaml"))
    .flatMap((file) => parseAllDocuments(readFileSync(file, "utf8")))
    .map((document) => document.toJS());
  for (const role of roles.filter(({ metadata }) => metadata.name === `pv-zone-fix-${command}`)) {
    const [{ kind }, metadata] = [role, { ...role.metadata, name }];
    const path = `${RBAC}${metadata.namespace ? `/namespaces/${metadata.namespace}` : ""}/${kind.toLowerCase()}`;
    await api.create(`${path}s`, { metadata, rules: role.rules.filter(keep) });
    const subjects = [{ kind: "ServiceAccount", namespace: "default", name }];
    await api.create(`${path}bindings`, { metadata, roleRef: { kind, name }, subjects });
  }
  return (await api.create(`${ACCOUNTS}/${name}/token`, { spec: {} })).status.token;
}

/** A kubeconfig with that token. */
export const roleOf = async (cluster, command) =>
  cluster.kubeconfigFor({ token: await tokenFor(cluster, command) });
