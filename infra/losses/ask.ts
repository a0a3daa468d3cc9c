// Puts each kind's question to Azure or the cluster.
import { messageOf } from "../../core";
import { keyOf, type Answer, type Holding, type Sources } from "./holding";
import { KINDS } from "./kinds";

const lacking = (whom: string) => (): Promise<never> =>
  Promise.reject(new Error(`this run has no way to ask ${whom}`));

const NO_SOURCES = {
  azure: lacking("Azure"),
  cluster: lacking("the cluster"),
  repositories: lacking("a registry"),
};

/** All questions share one login. */
function once<T>(open: () => Promise<T>): () => Promise<T> {
  let opened: Promise<T> | undefined;
  return () => (opened ??= open());
}

/** By each holding's key. It never fails: a question without an answer has its reason. */
export async function ask(
  holdings: Holding[],
  given: Sources,
  command: "up" | "destroy",
): Promise<Map<string, Answer>> {
  const { azure, cluster, repositories } = { ...NO_SOURCES, ...given };
  const sources = { azure: once(azure), cluster: once(cluster), repositories };
  const answers = holdings.map(async (holding): Promise<[string, Answer]> => {
    const kind = KINDS[holding.kind];
    const question = (command === "up" && kind.askInUp) || kind.ask;
    try {
      return [keyOf(holding), { items: (await question?.(holding, sources)) ?? [] }];
    } catch (error) {
      return [keyOf(holding), { reason: messageOf(error).trim().replace(/\s+/g, " ") }];
    }
  });
  return new Map(await Promise.all(answers));
}
