import assert from "node:assert/strict";
import { once } from "node:events";
import * as net from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { connect } from "node:tls";
import { RESOURCES } from "../../infra/zone-fix/deployment-spec";
import { steadyLoad } from "../support/steady-load";
import { until } from "../support/until";
import { diskVolume } from "../volumes/cases";
import { requestFor, reviewBody } from "./reviews";
import { runWebhook } from "./running-webhook";

const KIB = 1024;
const MIB = 1024 * KIB;
const message = (body, length = body.length) =>
  `POST /mutate HTTP/1.1\r\nHost: x\r\nContent-Type: application/json\r\nContent-Length: ${length}\r\n\r\n${body}`;

/** A reply repeats the review's UID, so it is as large as this. */
const reviewOf = (bytes) => reviewBody(requestFor(diskVolume("v"), { uid: "u".repeat(bytes) }));

describe("the webhook, beside clients that leave it holding replies,", () => {
  let webhook, load, sockets;

  beforeEach(async () => {
    webhook = await runWebhook({ SHUTDOWN_DELAY_SECONDS: "0" });
    sockets = [];
    load = steadyLoad(async () => {
      assert.match((await webhook.post()).text, /"patch"/);
      await sleep(10);
    }, 1);
  });

  afterEach(async () => {
    for (const socket of sockets) socket.destroy();
    await load?.finish().catch(() => {});
    await webhook.stop();
  });

  /** A connection that reads nothing. */
  async function open(port = webhook.port) {
    const address = { port, host: "127.0.0.1" };
    const isTls = port === webhook.port;
    const socket = isTls
      ? connect({ ...address, rejectUnauthorized: false })
      : net.connect(address);
    sockets.push(socket.on("error", () => {}).pause());
    await once(socket, isTls ? "secureConnect" : "connect");
    return socket;
  }

  const write = (socket, data) => new Promise((resolve) => socket.write(data, resolve));

  /** All connect first, so that their requests arrive together. */
  async function sendOnEach(count, text, port = undefined) {
    const data = Buffer.from(text);
    const all = [];
    while (all.length < count) all.push(await open(port));
    for (const socket of all) socket.write(data);
    await sleep(2000);
  }

  async function assertServesWithinItsMemory() {
    await load.finish().finally(() => (load = undefined));
    if (process.platform === "linux")
      assert.ok(webhook.peakMiB() < parseInt(RESOURCES.limits.memory), `${webhook.peakMiB()} MiB`);
  }

  it("outlives twenty large replies that nobody reads, and then answers a large review", async () => {
    const data = Buffer.from(message(reviewOf(6.7 * MIB)));
    for (let count = 0; count < 20; count++) await write(await open(), data);
    assert.match((await webhook.post(reviewOf(6.7 * MIB))).text, /"patch"/);
    await assertServesWithinItsMemory();
  });

  it("sends each of twenty large replies whole to clients that read", async () => {
    const body = Buffer.from(reviewOf(3 * MIB));
    const replies = await Promise.all(Array.from({ length: 20 }, () => webhook.post(body)));
    for (const { text } of replies) assert.equal(JSON.parse(text).response.uid.length, 3 * MIB);
    await assertServesWithinItsMemory();
  });

  it("keeps nothing of large replies that were read on connections that stay open", async () => {
    const data = Buffer.from(message(reviewOf(6.7 * MIB)));
    for (let count = 0; count < 50; count++) {
      const socket = await open();
      let received = 0;
      socket.on("data", ({ length }) => (received += length)).resume();
      socket.write(data);
      while (received < 6.7 * MIB) await once(socket, "data");
    }
    await assertServesWithinItsMemory();
  });

  for (const [what, request] of Object.entries({
    "short requests": "GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n",
    "requests that Node answers itself": "GET / HTTP/1.1\r\nHost: x\r\nExpect: x\r\n\r\n",
  })) {
    it(`outlives ${what}, pipelined on 200 connections`, async () => {
      await sendOnEach(200, request.repeat(4000));
      await assertServesWithinItsMemory();
    });
  }

  it("outlives pipelined requests for its metrics", async () => {
    const { metricsPort } = await webhook.logged("listening");
    await sendOnEach(60, "GET /metrics HTTP/1.1\r\nHost: x\r\n\r\n".repeat(4000), metricsPort);
    await assertServesWithinItsMemory();
  });

  it("outlives pipelined reviews that wait for their turn behind stalled ones", async () => {
    for (let count = 0; count < 2; count++)
      await write(await open(), message(" ".repeat(64 * KIB), MIB));
    await sendOnEach(20, message(reviewOf(33 * KIB)).repeat(600));
    await assertServesWithinItsMemory();
  });

  it("closes a connection whose reply stays unread", async () => {
    const socket = await open();
    await write(socket, message(reviewOf(6.7 * MIB)));
    // A client that does not read learns of the end only when it writes. Empty lines start no request.
    await until("the connection to end", () => (socket.write("\r\n"), socket.destroyed), 10);
    await assertServesWithinItsMemory();
  });
});
