import assert from "node:assert/strict";
import https from "node:https";
import tls from "node:tls";
import { z } from "zod";
import { send } from "../../core/net/send";
import { isNotFound, remedyForLookUp } from "../../infra/azure/errors";
import { endpointFor, ResourceManager } from "../../infra/azure/resource-manager";
import { ask } from "../../infra/losses/ask";
import { clusterAt } from "../../infra/losses/kinds/in-azure";
import { withContents } from "../../infra/losses/messages";
import { loopbackKeyPair } from "../../scripts/local/key-pair";
import { startHttpProxyStandIn } from "../core/proxy-stand-ins";
import { listenOnLoopback } from "../support/processes";

const GROUP = "/subscriptions/s/resourceGroups/nodes";
const tokenFor = (aud) => `x.${Buffer.from(JSON.stringify({ aud })).toString("base64url")}.y`;

describe("the Resource Manager client", () => {
  const trusted = tls.getCACertificates();
  const servers = [];
  let pair;
  before(async () => {
    pair = await loopbackKeyPair(undefined, ["registry.invalid"]);
    tls.setDefaultCACertificates([pair.cert]);
  });
  after(() => {
    tls.setDefaultCACertificates(trusted);
    for (const server of servers) server.close().closeAllConnections();
  });

  /** A stand-in that answers with `reply(url)`, as [status, body, headers], or never. */
  async function standIn(reply, deadlineMs = 5000) {
    const seen = [];
    const server = https.createServer(pair, ({ url, headers }, response) => {
      seen.push(headers.authorization);
      const [status, body, own] = reply(url) ?? [];
      if (status) response.writeHead(status, own).end(JSON.stringify(body));
    });
    servers.push(server);
    const port = await listenOnLoopback(server);
    const origin = `https://127.0.0.1:${port}`;
    return {
      seen,
      port,
      origin,
      azure: new ResourceManager("secret", new URL(origin), deadlineMs),
    };
  }

  it("reads every page, and rides out throttling", async () => {
    let throttled = 2;
    const { azure, origin } = await standIn((url) => {
      if (url === "/a") return [200, { value: [1], nextLink: `${origin}/b` }];
      return throttled-- > 0 ? [429, {}, { "retry-after": "0.01" }] : [200, { value: [2] }];
    });
    assert.deepEqual(await azure.list("/a", z.number()), [1, 2]);
  });

  it("sends its token to no other host, by a link or by a redirect", async () => {
    const elsewhere = await standIn(() => [200, { value: [] }]);
    const { azure } = await standIn((url) =>
      url === "/link"
        ? [200, { value: [], nextLink: elsewhere.origin }]
        : [307, {}, { location: elsewhere.origin }],
    );
    await assert.rejects(azure.list("/link", z.unknown()), /another host/);
    await assert.rejects(azure.list("/redirect", z.unknown()), /answered 307/);
    assert.deepEqual(elsewhere.seen, []);
  });

  it("gives up at its deadline, on silence and on a list without an end", async () => {
    await assert.rejects(
      (await standIn(() => undefined, 100)).azure.list("/", z.unknown()),
      /no answer/,
    );
    const endless = await standIn(() => [200, { value: [], nextLink: "/" }], 100);
    await assert.rejects(endless.azure.list("/", z.unknown()), /in time|no answer/);
  });

  it("reports throttling that would outlast its deadline", async () => {
    const { azure, seen } = await standIn(() => [429, {}, { "retry-after": "30" }]);
    await assert.rejects(azure.list("/", z.unknown()), /answered 429/);
    assert.equal(seen.length, 1);
  });

  it("knows the clouds by the token's audience, and asks no other", () => {
    assert.equal(
      endpointFor(tokenFor("https://management.core.chinacloudapi.cn/")).host,
      "management.chinacloudapi.cn",
    );
    assert.throws(
      () => endpointFor(tokenFor("https://management.azure.com.invalid")),
      /does not know/,
    );
  });

  it("shares with the image's requests the proxy of HTTPS_PROXY", async () => {
    const proxy = await startHttpProxyStandIn((await standIn(() => [200, "through"])).port);
    const before = { ...process.env };
    Object.assign(process.env, { HTTPS_PROXY: proxy.url, NO_PROXY: "none.invalid" });
    const reply = await send(
      new URL("https://registry.invalid/v2/"),
      {},
      { attempts: 1, timeoutMs: 5000 },
    ).finally(() => {
      for (const name of ["HTTPS_PROXY", "NO_PROXY"]) delete process.env[name];
      Object.assign(process.env, before);
    });
    assert.deepEqual([`${reply.body}`, proxy.asked], ['"through"', ["registry.invalid:443"]]);
  });

  describe("in a refusal", () => {
    const goes = [clusterAt("/subscriptions/s/resourceGroups/rg/providers/x/y/shop", "nodes")];
    const refusalOn = async (reply) => {
      const { azure } = await standIn(reply);
      const answers = await ask(goes, { azure: async () => azure }, "up");
      return withContents({ level: "error", text: "No.", goes }, answers).text;
    };

    const listing = (count) => (url) => {
      const value = Array.from({ length: count }, (_, at) => ({ id: `/${at}`, name: `pvc-${at}` }));
      return [
        200,
        { value: url.startsWith(`${GROUP}/providers/Microsoft.Compute/disks`) ? value : [] },
      ];
    };

    it("names the first twenty disks, and counts the rest", async () => {
      const lines = (await refusalOn(listing(23))).split("\n").slice(2);
      assert.deepEqual(
        [lines.length, lines[0].trim(), lines[20].trim()],
        [21, "disk pvc-0", "and 3 more"],
      );
    });

    it("takes neither a 403 nor an answer of another shape for an empty group", async () => {
      for (const reply of [
        [403, { error: { code: "AuthorizationFailed" } }],
        [200, { items: [] }],
        [404, {}],
      ]) {
        assert.match(await refusalOn(() => reply), /could not ask what it holds/);
      }
    });
  });
});

describe("an error of a look-up", () => {
  it("is told by Azure's code, not by a name in its text", () => {
    const denied = new Error(
      'Status=403 Code="AuthorizationFailed" Message="over scope /ResourceNotFound"',
    );
    assert.deepEqual(
      [isNotFound(denied), isNotFound(new Error("ERROR CODE: ResourceNotFound"))],
      [false, true],
    );
    assert.match(remedyForLookUp(denied), /If it exists, .* Reader/);
    assert.match(
      remedyForLookUp(new Error('Status=429 Code="SubscriptionRequestsThrottled"')),
      /^Azure is throttling/,
    );
  });
});
