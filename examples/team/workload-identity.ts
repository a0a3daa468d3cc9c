// An extension: an Azure identity for one application, with its namespace and service account.
// Copy it to extensions/, and shorten the import below to "../infra/components".
import {
  FederatedIdentityCredential,
  UserAssignedIdentity,
} from "@pulumi/azure-native/managedidentity";
import { Namespace, ServiceAccount } from "@pulumi/kubernetes/core/v1";
import type { Extension } from "../../infra/components";

const APP = "orders";

const extension: Extension = ({ aks, inCluster }) => {
  if (!aks) throw new Error("This extension needs a cluster that the stack creates.");
  const identity = new UserAssignedIdentity(APP, { ...aks.place, resourceName: APP });
  new FederatedIdentityCredential(APP, {
    resourceGroupName: aks.place.resourceGroupName,
    resourceName: identity.name,
    federatedIdentityCredentialResourceName: APP,
    issuer: aks.oidcIssuerUrl,
    subject: `system:serviceaccount:${APP}:${APP}`,
    audiences: ["api://AzureADTokenExchange"],
  });

  // Deleting a namespace would delete the PVCs in it.
  const namespace = new Namespace(
    APP,
    { metadata: { name: APP } },
    { ...inCluster, retainOnDelete: true },
  );
  const annotations = { "azure.workload.identity/client-id": identity.clientId };
  new ServiceAccount(
    APP,
    { metadata: { name: APP, namespace: namespace.metadata.name, annotations } },
    inCluster,
  );
  return { ordersPrincipalId: identity.principalId };
};

export default extension;
