import { parse, stringify } from "yaml";
import { z } from "zod";

/** The Entra application for which every AKS API server takes tokens. */
const AKS_SERVER_ID = "6dae42f8-4368-4678-94ff-3960e28e3630";

const cluster = z.object({ server: z.string(), "certificate-authority-data": z.string() });
const issued = z.object({ clusters: z.tuple([z.object({ cluster })], z.unknown()) });

/**
 * Azure's kubeconfig logs in by device code, which prompts. This one keeps its server and CA and
 * uses the Azure CLI's session, so it is the same for everyone and holds no credential.
 */
export function nonInteractiveKubeconfig(base64: string, name: string): string {
  const { clusters } = issued.parse(parse(Buffer.from(base64, "base64").toString()));
  const exec = {
    apiVersion: "client.authentication.k8s.io/v1beta1",
    command: "kubelogin",
    args: ["get-token", "--login", "azurecli", "--server-id", AKS_SERVER_ID],
    interactiveMode: "Never",
    installHint: "Install kubelogin with `az aks install-cli`.",
  };
  return stringify({
    apiVersion: "v1",
    kind: "Config",
    "current-context": name,
    clusters: [{ name, cluster: clusters[0].cluster }],
    contexts: [{ name, context: { cluster: name, user: name } }],
    users: [{ name, user: { exec } }],
  });
}
