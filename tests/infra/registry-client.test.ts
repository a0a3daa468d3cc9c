import assert from "node:assert/strict";
import https from "node:https";
import { text } from "node:stream/consumers";
import tls from "node:tls";
import { assemble } from "../../infra/image/assemble";
import { entraLogin, standardLogin } from "../../infra/image/login";
import { parseReference } from "../../infra/image/reference";
import { Repository } from "../../infra/image/repository";
import { loopbackKeyPair } from "../../scripts/local/key-pair";
import { listenOnLoopback } from "../support/processes";

const DIGEST = `sha256:${"0".repeat(64)}`;

describe("the registry client", () => {
  const trusted = tls.getCACertificates();
  let pair, elsewhere;
  const servers = [];

  /** A stand-in that answers with `reply(request)`, as [status, headers, body]. */
  async function standIn(reply) {
    const seen = [];
    const server = https.createServer(pair, async (request, response) => {
      seen.push(JSON.stringify([request.url, request.headers.authorization, await text(request)]));
      const [status, headers, body] = reply(request);
      response.writeHead(status, headers).end(body);
    });
    servers.push(server);
    return { host: `127.0.0.1:${await listenOnLoopback(server)}`, seen };
  }
  const loggedIn = (reply) => (request) => {
    if (request.url.startsWith("/oauth2/"))
      return [200, {}, '{"refresh_token":"secret-1","access_token":"secret-2"}'];
    return request.headers.authorization === "Bearer secret-2" ? reply(request) : [401];
  };
  const repository = ({ host }, login = entraLogin(async () => "secret-0")) =>
    new Repository(parseReference(`${host}/it`), login, "pull,push");
  const assertNoSecretWentElsewhere = (requests) =>
    assert.deepEqual([elsewhere.seen.length, /secret/.test(elsewhere.seen)], [requests, false]);

  before(async () => {
    pair = await loopbackKeyPair();
    tls.setDefaultCACertificates([pair.cert]);
  });
  beforeEach(
    async () => (elsewhere = await standIn(({ method }) => [method === "PUT" ? 201 : 200])),
  );
  after(() => {
    tls.setDefaultCACertificates(trusted);
    for (const server of servers) server.close().closeAllConnections();
  });

  it("follows a redirect to another host without its token", async () => {
    const registry = await standIn(
      loggedIn(() => [307, { location: `https://${elsewhere.host}/blob` }]),
    );
    assert.equal(await repository(registry).has("blobs", DIGEST), true);
    assertNoSecretWentElsewhere(1);
  });

  it("uploads to another host without its token", async () => {
    const registry = await standIn(
      loggedIn(() => [202, { location: `https://${elsewhere.host}/upload?state=1` }]),
    );
    await repository(registry).putBlob(DIGEST, Buffer.from("x"));
    assertNoSecretWentElsewhere(1);
  });

  it("sends an upload again after a 503, and whole after a redirect", async () => {
    let failures = 1;
    const registry = await standIn(
      loggedIn(({ method }) => {
        if (method === "POST") return [202, { location: "/upload" }];
        return failures-- > 0 ? [503] : [307, { location: `https://${elsewhere.host}/` }];
      }),
    );
    await repository(registry).putBlob(DIGEST, Buffer.from("layer"));
    assert.deepEqual(elsewhere.seen, ['["/",null,"layer"]']);
  });

  it("does not follow a redirect of the token exchange", async () => {
    const registry = await standIn(({ url }) =>
      url.startsWith("/v2") ? [401] : [307, { location: `https://${elsewhere.host}/` }],
    );
    await assert.rejects(repository(registry).has("blobs", DIGEST), /login .* 307/);
    assertNoSecretWentElsewhere(0);
  });

  it("keeps a token that the registry echoes out of its errors", async () => {
    for (const status of [200, 400]) {
      const registry = await standIn(({ url }) =>
        url.startsWith("/v2") ? [401] : [status, {}, "bad token secret-0"],
      );
      await assert.rejects(
        repository(registry).has("blobs", DIGEST),
        ({ stack }) => /login/.test(stack) && !/secret/.test(stack),
      );
    }
  });

  it("sends a password to no login without TLS", async () => {
    const registry = await standIn(() => [
      401,
      { "www-authenticate": `Bearer realm="http://${elsewhere.host}/"` },
    ]);
    await assert.rejects(
      repository(registry, standardLogin({ username: "u", password: "p" })).has("blobs", DIGEST),
      /no https address/,
    );
  });

  it("logs in with a password where the registry asks for Basic", async () => {
    const registry = await standIn(({ headers }) =>
      headers.authorization === `Basic ${btoa("u:p")}`
        ? [404]
        : [401, { "www-authenticate": "Basic" }],
    );
    assert.equal(
      await repository(registry, standardLogin({ username: "u", password: "p" })).has(
        "blobs",
        DIGEST,
      ),
      false,
    );
    await assert.rejects(
      repository(registry, standardLogin()).has("blobs", DIGEST),
      /user name and a password/,
    );
  });

  it("refuses content that is not what its digest says", async () => {
    await assert.rejects(repository(elsewhere).get("blobs", DIGEST), /other content/);
  });

  it("knows Docker Hub's host and its library", () => {
    assert.deepEqual(parseReference("docker.io/node:24"), {
      host: "registry-1.docker.io",
      repository: "library/node",
      version: "24",
    });
  });
});

describe("the image", () => {
  const base = (config) => ({
    digest: DIGEST,
    variants: [
      { os: "linux", architecture: "amd64", config, rootfs: { diff_ids: [] }, layers: [] },
    ],
  });

  it("has a digest that depends on nothing but base and bundle", async () => {
    const digest = async (source) =>
      (await assemble(base({}), Buffer.from(source))).index.descriptor.digest;
    assert.equal(
      await digest("a"),
      "sha256:080ccc404802f9c350b4d7f9c5724543717f8111c67157c1e178d59b27870e42",
    );
    assert.notEqual(await digest("b"), await digest("a"));
  });

  it("starts Node itself on a base whose entrypoint is something else", async () => {
    const { ownBlobs } = await assemble(
      base({ Entrypoint: ["docker-entrypoint.sh"] }),
      Buffer.from(""),
    );
    assert.partialDeepStrictEqual(JSON.parse(ownBlobs[1].content).config, {
      Entrypoint: ["node"],
      Cmd: ["/app/server.js"],
    });
  });
});
