// Stands in for ACR's login: it serves /oauth2/*, demands its own tokens, and passes the rest on.
import { randomUUID } from "node:crypto";
import http from "node:http";
import https from "node:https";
import { text } from "node:stream/consumers";
import { listenOnLoopback } from "../../support/processes";

/** Repositories under `public/` need no login. `intercept(request, response)` may answer first. */
export async function startAcrFrontStandIn({ backendPort, pair, isEntraToken, password }) {
  const [refreshToken, accessToken] = [`refresh-${randomUUID()}`, `access-${randomUUID()}`];
  const front = { requests: [], secrets: [refreshToken, accessToken], intercept: undefined };

  async function login(request, url) {
    const form = Object.fromEntries(new URLSearchParams(await text(request)));
    if (url.pathname === "/oauth2/exchange") {
      return (
        form.service === front.host &&
        isEntraToken(form.access_token) && { refresh_token: refreshToken }
      );
    }
    const isKnown =
      form.refresh_token === refreshToken ||
      request.headers.authorization === `Basic ${btoa(`ci:${password}`)}`;
    return isKnown && { access_token: accessToken };
  }

  /** One name to a page. `public/` stands for another registry. */
  async function catalog(url, response) {
    const { repositories } = await (
      await fetch(`http://127.0.0.1:${backendPort}/v2/_catalog`)
    ).json();
    const last = url.searchParams.get("last") ?? "";
    const [name, next] = repositories.filter((each) => !each.startsWith("public/") && each > last);
    const headers = next ? { link: `</v2/_catalog?last=${name}&n=1>; rel="next"` } : {};
    response.writeHead(200, headers).end(JSON.stringify({ repositories: name ? [name] : null }));
  }

  const server = https.createServer(pair, async (request, response) => {
    const { method, headers } = request;
    const url = new URL(request.url, `https://${front.host}`);
    front.requests.push(`${method} ${url.pathname}`);
    if (front.intercept?.(request, response)) return;
    if (url.pathname.startsWith("/oauth2/")) {
      const answer = await login(request, url);
      return response.writeHead(answer ? 200 : 401).end(JSON.stringify(answer || {}));
    }
    const isPublic = url.pathname.startsWith("/v2/public/") && ["GET", "HEAD"].includes(method);
    if (!isPublic && headers.authorization !== `Bearer ${accessToken}`) {
      const challenge = `Bearer realm="${url.origin}/oauth2/token",service="${front.host}"`;
      return response.writeHead(401, { "www-authenticate": challenge }).end();
    }
    if (url.pathname === "/v2/_catalog") return catalog(url, response);
    const forwarded = { ...headers, "x-forwarded-proto": "https" };
    const onward = http.request(
      { host: "127.0.0.1", port: backendPort, path: request.url, method, headers: forwarded },
      (reply) => reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    request.pipe(onward.on("error", () => response.destroy()));
  });
  front.host = `127.0.0.1:${await listenOnLoopback(server)}`;
  front.stop = () => (server.close(), server.closeAllConnections());
  return front;
}
