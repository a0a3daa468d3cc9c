import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { connect } from "node:tls";
import { run } from "../support/processes";
import { diskVolume, mergedTerms } from "../volumes/cases";
import { patched, requestFor, reviewBody } from "./reviews";
import { environmentFor, JSON_TYPE, runWebhook, serverFile } from "./running-webhook";

const LIMIT = 7 * 1024 * 1024;

describe("the webhook's process", () => {
  let webhook;
  before(async () => (webhook = await runWebhook()));
  after(() => webhook.stop());

  it("merges over TLS, logs one line and counts it", async () => {
    const reply = await webhook.post(reviewBody(), { agent: false, ca: webhook.pair.cert });
    assert.deepEqual(patched(diskVolume("v"), reply.text), diskVolume("v", mergedTerms()));
    const { level, uid, operation, volume, outcome } = await webhook.logged("review");
    assert.deepEqual(
      [level, uid, operation, volume, outcome],
      ["info", "the-uid", "CREATE", "v", "merged"],
    );
    assert.equal(await webhook.metric('reviews_total{outcome="merged"}'), 1);
    assert.equal(await webhook.metric("review_duration_seconds_count"), 1);
    const expires = Date.parse(new X509Certificate(webhook.pair.cert).validTo) / 1000;
    assert.equal(await webhook.metric("certificate_expiry_timestamp_seconds"), expires);
  });

  it("keeps a hostile name inside its own log line", async () => {
    const name = 'x"}\n{"msg":"forged';
    await webhook.post(reviewBody(requestFor(diskVolume(name), { uid: name })));
    assert.equal((await webhook.logged("review", 2)).volume, name);
  });

  it("gives each of many requests that arrive together its own answer", async () => {
    const uids = Array.from({ length: 200 }, (_, index) =>
      index % 7 ? `uid-${index}` : undefined,
    );
    const message = (body) =>
      `POST /mutate HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
    const socket = connect({ port: webhook.port, host: "127.0.0.1", rejectUnauthorized: false });
    socket.write(uids.map((uid) => message(uid ? reviewBody({ uid }) : "{")).join(""));
    socket.write("GET /healthz HTTP/1.1\r\nHost: x\r\nConnection: close\r\n\r\n");
    assert.deepEqual(
      (await text(socket)).match(/uid-\d+|not JSON/g),
      uids.map((uid) => uid ?? "not JSON"),
    );
  });

  it("is healthy and ready", async () => {
    for (const path of ["/healthz", "/readyz"])
      assert.equal((await webhook.send(path)).status, 200);
  });

  const chunked = async (size) => {
    const socket = connect({ port: webhook.port, host: "127.0.0.1", rejectUnauthorized: false });
    const head =
      "POST /mutate HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked";
    socket.write(`${head}\r\n\r\n${size.toString(16)}\r\n${" ".repeat(size)}`);
    const [answer] = await once(socket.setEncoding("utf8"), "data").finally(() => socket.destroy());
    return { status: Number(answer.split(" ")[1]), text: answer };
  };
  const refusals = {
    "a body that is not JSON": [() => webhook.post("{"), 400, /not JSON/],
    "an empty body": [() => webhook.post(""), 400, /not JSON/],
    "JSON without a request": [() => webhook.post('{"request":[]}'), 400, /with a request/],
    "JSON null": [() => webhook.post("null"), 400, /with a request/],
    "another path": [() => webhook.send("/constructor"), 404, /POST \/mutate/],
    "another method": [() => webhook.send("/mutate"), 405, /must be POST/],
    "another content type": [
      () => webhook.post("{}", { headers: { "content-type": "text/plain" } }),
      415,
      /application\/json/,
    ],
    "a length over 7 MiB, before its body comes": [
      () =>
        webhook.send("/mutate", {
          method: "POST",
          agent: false,
          rejectUnauthorized: false,
          headers: { ...JSON_TYPE, "content-length": LIMIT + 1 },
        }),
      413,
      /7340032 bytes/,
    ],
    "chunks over 7 MiB, before they end": [() => chunked(LIMIT + 1), 413, /7340032 bytes/],
    "a million values": [() => webhook.post(`[${"0,".repeat(1e6)}0]`), 413, /JSON values/],
  };
  for (const [what, [attempt, status, reason]] of Object.entries(refusals)) {
    it(`answers ${status} to ${what}`, async () => {
      const reply = await attempt();
      assert.equal(reply.status, status);
      assert.match(reply.text, reason);
    });
  }

  it("takes a body of exactly 7 MiB, and a charset", async () => {
    const headers = { "content-type": "application/json; charset=utf-8" };
    assert.match((await webhook.post(reviewBody().padEnd(LIMIT), { headers })).text, /"patch"/);
  });

  it("refuses TLS 1.1", async () => {
    const old = { minVersion: "TLSv1", maxVersion: "TLSv1.1", ciphers: "DEFAULT@SECLEVEL=0" };
    await assert.rejects(webhook.send("/healthz", { agent: false, ...old }), /protocol version/);
  });

  it("patches a request that is a dry run, and does not count it as a merge", async () => {
    const merged = () => webhook.metric('reviews_total{outcome="merged"}');
    const before = await merged();
    const { text } = await webhook.post(reviewBody(requestFor(undefined, { dryRun: true })));
    assert.match(text, /"patch"/);
    assert.equal(await merged(), before);
    assert.equal(await webhook.metric('reviews_total{outcome="dry_run"}'), 1);
  });

  it("counts a merge but sends no patch under DRY_RUN", async () => {
    const dry = await runWebhook({ DRY_RUN: "true" });
    assert.doesNotMatch((await dry.post()).text, /patch/);
    assert.equal(await dry.metric('reviews_total{outcome="would_merge"}'), 1);
    await dry.stop();
  });

  const badStarts = {
    "bad variables": [
      () => ({ PORT: "http", DRY_RUN: "yes", LOG_LEVEL: "loud" }),
      /PORT is "http".*DRY_RUN is "yes".*LOG_LEVEL/,
    ],
    "a negative delay": [
      () => ({ SHUTDOWN_DELAY_SECONDS: "-1" }),
      /SHUTDOWN_DELAY_SECONDS is "-1"/,
    ],
    "a missing certificate": [
      () => ({ TLS_CERT_FILE: "/nowhere/tls.crt" }),
      /\/nowhere\/tls.crt.*TLS_CERT_FILE/,
    ],
    "a port in use": [() => ({ METRICS_PORT: webhook.port }), /EADDRINUSE.*METRICS_PORT/],
  };
  for (const [what, [variables, reason]] of Object.entries(badStarts)) {
    it(`stops at start-up with one line on ${what}`, async () => {
      const env = { ...environmentFor(webhook.folder), ...variables() };
      const { code, output } = await run(process.execPath, [await serverFile()], { env });
      assert.equal(code, 1);
      assert.match(JSON.parse(output).msg, reason);
    });
  }
});
