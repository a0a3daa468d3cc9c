// What a deletion check does when Pulumi deletes it. This runs without the program and the engine.
import { cliToken } from "../azure/cli-login";
import { ResourceManager } from "../azure/resource-manager";
import { repositoriesOf } from "../image/catalog";
import { entraLogin } from "../image/login";
import { connect, KUBE_SYSTEM, sourceOf } from "../kubernetes/client";
import { ask } from "../losses/ask";
import { watched, type Watched } from "../losses/deletion-check";
import type { Sources } from "../losses/holding";
import { lossesOf, questionsOf } from "../losses/list";
import { refusalOfDestroy } from "../losses/messages";
import { tokensIn } from "../losses/tokens";
import { partsOfId } from "../settings";
import { anotherCluster, howToForget, POINT_BACK } from "./cluster-move";

/** Throws unless nothing would be lost, or `CONFIRM_DELETION` holds the token for all that would. */
export async function refuseLosses(stored: string, kubeconfig = ""): Promise<void> {
  const { stack, holdings, existing } = watched.parse(JSON.parse(stored));
  const sources: Sources = {
    ...azureSources(holdings.find(({ id }) => id.startsWith("/subscriptions/"))?.id),
    ...(existing && { cluster: () => connect(sourceOf(kubeconfig, existing.context)) }),
  };
  if (existing) await refuseOtherCluster(existing, kubeconfig);
  const run = { holdings, tokens: tokensIn(process.env.CONFIRM_DELETION) };
  const losses = lossesOf(run, await ask(questionsOf(run), sources, "destroy"));
  if (losses.some(({ status }) => status === "refused"))
    throw refusal(
      refusalOfDestroy(losses, stack, existing && howToForget(existing.provider, "destroy")),
    );
}

function azureSources(id = ""): Sources {
  let asked: Promise<string> | undefined;
  const token = (): Promise<string> => (asked ??= cliToken(partsOfId(id).subscriptionId));
  return {
    azure: async () => new ResourceManager(await token()),
    repositories: (host) => repositoriesOf(host, entraLogin(token)),
  };
}

/** The provider would delete that cluster's objects of the same names. */
async function refuseOtherCluster(
  { context, uid, provider }: NonNullable<Watched["existing"]>,
  kubeconfig: string,
): Promise<void> {
  // A cluster that does not answer is listed among the losses.
  const reached = await connect(sourceOf(kubeconfig, context))
    .then((client) => client.find(KUBE_SYSTEM))
    .catch(() => undefined);
  if (uid && reached && reached.metadata.uid !== uid)
    throw refusal(`${anotherCluster(context)} ${POINT_BACK} ${howToForget(provider, "destroy")}`);
}

/** Pulumi prints the message, and its dynamic provider prints the error's text and stack once more. */
const refusal = (message: string): Error =>
  Object.assign(new Error(message), { toString: () => "refused", stack: "see the error" });
