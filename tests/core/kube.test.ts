import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import http from "node:http";
import https from "node:https";
import { join } from "node:path";
import tls from "node:tls";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { z } from "zod";
import { ApiError, connect, hasStatus, MissingPluginError } from "../../core/kube";
import { proxyFor } from "../../core/net/proxy";
import { loopbackKeyPair } from "../../scripts/local/key-pair";
import { listenOnLoopback, temporaryFolder } from "../support/processes";
import { startHttpProxyStandIn, startSocksProxyStandIn } from "./proxy-stand-ins";

/** Answers with what it was sent. Some paths misbehave. */
function echo({ url, headers, socket }, response) {
  if (url === "/silent") return;
  if (url === "/html") return response.end("<html>");
  if (url === "/stale" && socket.wasUsed) return socket.destroy();
  if (/^\/\d+$/.test(url)) return response.writeHead(Number(url.slice(1))).end();
  socket.wasUsed = true;
  const peer = socket.getPeerCertificate?.().subject?.CN;
  const text = JSON.stringify({ url, peer, ...headers });
  if (headers["accept-encoding"] !== "gzip") return response.end(text);
  response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(text));
}

describe("the Kubernetes client", () => {
  let pair, port, plainPort, folder, servers;
  const file = (name, content) => {
    writeFileSync(join(folder, name), content, { mode: 0o755 });
    return join(folder, name);
  };
  const open = (kubeconfig, { as, ...options } = {}) =>
    connect({ kubeconfig, as }, { userAgent: "test", timeoutMs: 30_000, attempts: 1, ...options });
  function client({ user = {}, cluster = {}, ...options } = {}) {
    const own = { server: `https://127.0.0.1:${port}`, "certificate-authority": "ca.crt" };
    const config = {
      "current-context": "a",
      contexts: [{ name: "a", context: { cluster: "a", user: "a" } }],
      clusters: [{ name: "broken" }, { name: "a", cluster: { ...own, ...cluster } }],
      users: [{ name: "a", user }],
    };
    return open(file("config", JSON.stringify(config)), options);
  }
  const sent = async (options, path = "/") => client(options).send("GET", path);
  const plugin = (script, more) => ({
    exec: { command: file("plugin", `#!/bin/sh\n${script}`), ...more },
  });
  const prints = (status) => `cat <<END\n${JSON.stringify({ status })}\nEND`;

  before(async () => {
    pair = await loopbackKeyPair();
    folder = temporaryFolder("kube");
    file("ca.crt", pair.cert);
    servers = [
      https.createServer({ ...pair, requestCert: true, rejectUnauthorized: false }, echo),
      http.createServer(echo),
    ];
    [port, plainPort] = await Promise.all(servers.map(listenOnLoopback));
  });
  after(() => servers.forEach((server) => server.close().closeAllConnections()));

  it("sends each kind of credential that a kubeconfig holds", async () => {
    file("token", "from-file\n");
    for (const [user, expected] of [
      [{ token: "t", exec: { command: "absent" } }, "Bearer t"],
      [{ token: "t", tokenFile: "token" }, "Bearer from-file"],
      [{ token: "t", tokenFile: "absent" }, "Bearer t"],
      [{ username: "a", password: "b" }, `Basic ${btoa("a:b")}`],
      [{ "auth-provider": { name: "oidc", config: { "id-token": "i" } } }, "Bearer i"],
      [null, undefined],
    ])
      assert.equal((await sent({ user })).authorization, expected);
    file("key", pair.key);
    const user = { "client-certificate-data": btoa(pair.cert), "client-key": "key" };
    assert.equal((await sent({ user })).peer, "127.0.0.1");
  });

  it("impersonates the caller's user in place of the kubeconfig's, and keeps the groups", async () => {
    const asked = async (as, user) => {
      const seen = await sent({ as, user: { token: "t", ...user } });
      return [seen.authorization, seen["impersonate-user"], seen["impersonate-group"]];
    };
    const user = { as: "a", "as-groups": ["g"] };
    assert.deepEqual(await asked("b"), ["Bearer t", "b", undefined]);
    assert.deepEqual(await asked("b", user), ["Bearer t", "b", "g"]);
    assert.deepEqual(await asked("", user), ["Bearer t", "a", "g"]);
  });

  it("gives the API server's message on one line", () => {
    const { message } = new ApiError(403, { message: "denied:\r\n\t* by a policy\n" });
    assert.equal(message, "denied: * by a policy. Ask the cluster's admin for that right");
  });

  it("keeps a server's path, and sends no credential over plain HTTP", async () => {
    const cluster = { server: `127.0.0.1:${plainPort}/clusters/a/` };
    const { url, authorization } = await sent({ cluster, user: { token: "t" } }, "/api");
    assert.deepEqual([url, authorization], ["/clusters/a/api", undefined]);
  });

  it("checks the server's certificate unless told not to", async () => {
    const cluster = { "certificate-authority": null };
    await assert.rejects(sent({ cluster }), /self-signed.*certificate-authority/);
    await assert.rejects(sent({ cluster: { "tls-server-name": "other" } }), /does not match/);
    await sent({ cluster: { ...cluster, "insecure-skip-tls-verify": true } });
  });

  it("runs a plugin once for many requests, and again after a refusal or its expiry", async () => {
    const counting = (status) => plugin(`echo >> ${file("runs", "")}\n${prints(status)}`);
    const runs = () => readFileSync(join(folder, "runs")).length;
    const api = client({ user: counting({ token: "t" }) });
    await Promise.all([api.send("GET", "/"), api.send("GET", "/")]);
    await assert.rejects(api.send("GET", "/401"), (error) => hasStatus(error, 401));
    assert.equal(runs(), 1);
    assert.deepEqual([(await api.send("GET", "/")).authorization, runs()], ["Bearer t", 2]);

    const expiring = client({ user: counting({ token: "t", expirationTimestamp: "2020-01-01" }) });
    await expiring.send("GET", "/");
    await expiring.send("GET", "/");
    assert.equal(runs(), 2);
  });

  it("tells a plugin of the cluster, and takes a key pair from it", async () => {
    const status = { clientCertificateData: pair.cert, clientKeyData: pair.key };
    const script = `echo "$KUBERNETES_EXEC_INFO" > "$OUT"\n${prints(status)}`;
    const env = [{ name: "OUT", value: join(folder, "info") }];
    const { peer } = await sent({ user: plugin(script, { env, provideClusterInfo: true }) });
    const { cluster } = JSON.parse(readFileSync(join(folder, "info"), "utf8")).spec;
    assert.deepEqual([peer, atob(cluster["certificate-authority-data"])], ["127.0.0.1", pair.cert]);
  });

  it("shows a plugin's prompt while the plugin waits", async () => {
    const done = join(folder, "logged-in");
    const user = plugin(
      `echo code ABC >&2\nuntil [ -e ${done} ]; do sleep 0.01; done\n${prints({ token: "t" })}`,
    );
    await sent({ user, onPluginOutput: (text) => writeFileSync(done, text) });
    assert.equal(readFileSync(done, "utf8"), "code ABC\n");
  });

  it("gives the installHint of a plugin that is missing", async () => {
    const exec = { command: "absent-login", installHint: "Run\n  get-it.\n" };
    await assert.rejects(
      sent({ user: { exec } }),
      (error) => error instanceof MissingPluginError && /absent-login.*Run get-it/.test(error),
    );
  });

  it("names the cause of each failure, and quotes no secret", async () => {
    const expired = { name: "oidc", config: { "id-token": `a.${btoa('{"exp":1}')}.SECRET` } };
    const quiet = { onPluginOutput() {} };
    for (const [attempt, expected] of [
      [() => sent({ user: plugin("echo SECRET") }), /printed no ExecCredential/],
      [() => sent({ user: plugin("echo az login >&2; exit 1"), ...quiet }), /failed \(az login\)/],
      [() => sent({ user: { "auth-provider": expired } }), /Run any kubectl command/],
      [() => sent({ user: { "auth-provider": { name: "azure" } } }), /convert-kubeconfig/],
      [() => sent({ user: { token: ["SECRET"] } }), /user "a", token is missing or of the wrong/],
      [() => sent({ user: { tokenFile: "absent" } }), /cannot read a file.*absent/],
      [() => sent({ cluster: { "proxy-url": "ftp://a:SECRET@b" } }), /proxy-url is no http/],
      [async () => open(file("bad", "a: 1\ntoken: SECRET: x")), /line 2 is not valid YAML/],
      [() => sent({ timeoutMs: 20, user: { token: "SECRET" } }, "/silent"), /no answer in 0.02 s/],
      [() => sent({}, "/html"), /not from an API server/],
      [() => sent({}, "/302"), /Redirects are not followed/],
    ]) {
      await assert.rejects(attempt, (error) => {
        assert.match(error.message, expected);
        return !inspect(error).includes("SECRET");
      });
    }
  });

  it("sends a read again when a kept connection was closed, and never a write", async () => {
    const api = client();
    await api.send("GET", "/");
    assert.equal((await api.send("GET", "/stale")).url, "/stale");
    await assert.rejects(api.send("POST", "/stale"), /cannot reach/);
  });

  for (const [kind, start] of Object.entries({
    HTTP: () => startHttpProxyStandIn(port),
    HTTPS: () => startHttpProxyStandIn(port, pair),
    SOCKS: () => startSocksProxyStandIn(port),
  })) {
    it(`goes through one tunnel of a proxy that speaks ${kind}`, async () => {
      const { url, asked } = await start();
      const cluster = { server: "https://localhost:1", "tls-server-name": "127.0.0.1" };
      const api = client({ cluster: { ...cluster, "proxy-url": url }, user: { token: "t" } });
      await api.send("GET", "/");
      assert.equal((await api.send("GET", "/")).authorization, "Bearer t");
      assert.deepEqual(asked, ["localhost:1"]);

      await assert.rejects(
        sent({ cluster: { ...cluster, "proxy-url": url.replace("ss@", "SECRET@") } }),
        (error) =>
          /through the proxy.*Authentication/.test(error) && !/SECRET/.test(inspect(error)),
      );
      await assert.rejects(
        sent({ cluster: { ...cluster, "proxy-url": url, "tls-server-name": null } }),
        /does not match/,
      );
    });
  }

  it("trusts only the cluster's authority for the server, also behind a proxy", async () => {
    const trusted = tls.getCACertificates();
    const other = file("other.crt", (await loopbackKeyPair()).cert);
    const proxies = [
      await startHttpProxyStandIn(port),
      await startHttpProxyStandIn(port, pair),
      await startSocksProxyStandIn(port),
    ];
    const cluster = { server: "https://localhost:1", "tls-server-name": "127.0.0.1" };
    tls.setDefaultCACertificates([pair.cert]);
    try {
      for (const { url, asked } of proxies) {
        const own = { ...cluster, "certificate-authority": other, "proxy-url": url };
        await assert.rejects(sent({ cluster: own }), /self-signed/);
        assert.deepEqual(asked, ["localhost:1"]);
      }
    } finally {
      tls.setDefaultCACertificates(trusted);
    }
  });

  it("does not take a proxy's 404 for the API server's, and hangs up on a silent proxy", async () => {
    const proxy = http.createServer();
    servers.push(proxy);
    const cluster = { "proxy-url": `http://127.0.0.1:${await listenOnLoopback(proxy)}` };
    proxy.once("connect", (_, socket) => socket.end("HTTP/1.1 404 Not Found\r\n\r\n"));
    await assert.rejects(client({ cluster }).find("/", z.unknown()), /the proxy answered 404/);

    const hungUp = once(proxy, "connect").then(([, socket]) => once(socket.resume(), "end"));
    await assert.rejects(sent({ cluster, timeoutMs: 500 }), /no answer in 0.5 s/);
    await hungUp;
  });

  it("hands a plain request to an HTTP proxy without a tunnel", async () => {
    const { url, asked } = await startHttpProxyStandIn(plainPort);
    await sent({ cluster: { server: "http://localhost:1", "proxy-url": url } }, "/api");
    assert.deepEqual(asked, ["http://localhost:1/api"]);
  });
});

describe("the choice of a proxy", () => {
  const chosen = (server, env, own) => proxyFor(new URL(server), own, env)?.host;

  it("takes the kubeconfig's, then the variable for the server's scheme", () => {
    const env = { HTTPS_PROXY: "upper:1", https_proxy: "lower:1", http_proxy: "plain:1" };
    assert.equal(chosen("https://a.test", { ...env, NO_PROXY: "*" }, "socks5://own:1"), "own:1");
    assert.equal(chosen("https://a.test", env), "upper:1");
    assert.equal(chosen("http://a.test", env), "plain:1");
    assert.equal(chosen("https://a.test", { HTTP_PROXY: "a:1", ALL_PROXY: "a:1" }), undefined);
  });

  it("reads NO_PROXY as Go does", () => {
    for (const [host, no_proxy, isDirect] of [
      ["localhost", "", true],
      ["127.0.0.2", "", true],
      ["[::1]", "", true],
      ["a.test", "", false],
      ["a.test", "b.test, A.TEST", true],
      ["x.a.test", "a.test", true],
      ["xa.test", "a.test", false],
      ["a.test", ".a.test", false],
      ["x.a.test", "*.a.test", true],
      ["a.test", "a.test:443", true],
      ["a.test:6443", "a.test:443", false],
      ["192.0.2.9", "192.0.2.0/24", true],
      ["192.0.2.9", "192.0.2.0/29,2.9,192.0.2.0/99", false],
      ["[2001:db8::1]", "2001:db8::/32", true],
      ["[2001:db8::1]", "[2001:db8::1]:443", true],
      ["a.test", "*", true],
    ]) {
      const proxy = chosen(`https://${host}`, { HTTPS_PROXY: "proxy:1", no_proxy });
      assert.equal(!proxy, isDirect, `${host} with ${no_proxy}`);
    }
  });
});
