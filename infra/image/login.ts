import { z } from "zod";
import type { Request } from "../../core/net/send";
import { RegistryError, send } from "./http";

/** Answers a registry's `WWW-Authenticate` challenge with an `Authorization` header. */
export type Login = (request: {
  host: string;
  scope: string;
  challenge: string;
}) => Promise<string>;

const tokens = z.record(z.string(), z.unknown());

async function fetchToken(url: URL, request: Request, names: string[]): Promise<string> {
  // A redirect would carry a form, and the token in it, to wherever it points.
  const reply = await send(url, { ...request, followsRedirects: !request.body });
  const what = `the login at ${url.host}${url.pathname}`;
  if (reply.status !== 200) throw new RegistryError(what, reply);
  try {
    const answer = tokens.parse(JSON.parse(reply.body.toString()));
    return z
      .string()
      .regex(/^[!-~]+$/)
      .parse(names.map((name) => answer[name]).find(Boolean));
  } catch {
    // The parser's own message would quote the answer.
    throw new Error(`${what} returned no token`);
  }
}

/** ACR's exchange: an Entra token for a refresh token, and that for an access token. */
export function entraLogin(entraToken: () => Promise<string>): Login {
  return async ({ host, scope }) => {
    const post = (path: string, form: Record<string, string>, wanted: string): Promise<string> => {
      const body = Buffer.from(new URLSearchParams({ service: host, ...form }).toString());
      const headers = { "content-type": "application/x-www-form-urlencoded" };
      return fetchToken(
        new URL(`https://${host}/oauth2/${path}`),
        { method: "POST", headers, body },
        [wanted],
      );
    };
    const exchange = { grant_type: "access_token", access_token: await entraToken() };
    const refresh_token = await post("exchange", exchange, "refresh_token");
    const form = { grant_type: "refresh_token", scope, refresh_token };
    return `Bearer ${await post("token", form, "access_token")}`;
  };
}

/** The login of every other registry; anonymous without credentials. */
export function standardLogin(credentials?: { username: string; password: string }): Login {
  const basic =
    credentials &&
    `Basic ${Buffer.from(`${credentials.username}:${credentials.password}`).toString("base64")}`;
  return async ({ host, scope, challenge }) => {
    const parameter = (name: string): string | undefined =>
      new RegExp(`\\b${name}="([^"]*)"`, "i").exec(challenge)?.[1];
    if (!/^bearer /i.test(challenge)) {
      if (!basic) throw new Error(`${host} asks for a user name and a password`);
      return basic;
    }
    const realm = URL.parse(parameter("realm") ?? "");
    if (realm?.protocol !== "https:")
      throw new Error(`${host} names no https address to log in at`);
    realm.searchParams.set("service", parameter("service") ?? host);
    realm.searchParams.set("scope", scope);
    const headers = basic ? { authorization: basic } : undefined;
    return `Bearer ${await fetchToken(realm, { headers }, ["token", "access_token"])}`;
  };
}
