import { z } from "zod";
import { send } from "../../core/net/send";
import { RegistryError } from "./http";
import type { Login } from "./login";

const PATIENCE = { attempts: 3, timeoutMs: 20_000 };
const catalog = z.object({ repositories: z.array(z.string()).nullish() });

/** The names of all repositories in a registry. */
export async function repositoriesOf(host: string, login: Login): Promise<string[]> {
  const authorization = await login({ host, scope: "registry:catalog:*", challenge: "" });
  const names: string[] = [];
  for (let query = ""; ; query = `?last=${encodeURIComponent(names.at(-1) ?? "")}`) {
    const url = new URL(`https://${host}/v2/_catalog${query}`);
    const reply = await send(
      url,
      { headers: { authorization }, followsRedirects: false },
      PATIENCE,
    );
    if (reply.status !== 200) throw new RegistryError(`GET ${host}${url.pathname}`, reply);
    const listed = catalog.parse(JSON.parse(reply.body.toString())).repositories ?? [];
    const page = listed.filter((name) => !names.includes(name));
    names.push(...page);
    // A registry announces a further page in the header Link.
    if (!reply.headers.link || page.length === 0) return names;
  }
}
