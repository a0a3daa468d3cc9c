import { setTimeout as sleep } from "node:timers/promises";
import { useParts } from "../sandbox/harness/parts";
import { peakMiB, residentMiB } from "../support/memory";
import { diskVolume, mergedTerms, splitTerms } from "../volumes/cases";
import { interleaved, printTable, printTarget } from "./measure";
import { contenders, serve } from "./servers";

export async function benchWebhook() {
  useParts("bench-peer");
  const all = await contenders();
  const fresh = await interleaved(11, all, async (contender) => {
    const { pid, firstAnswer, stop } = await serve(contender);
    await sleep(500);
    const idle = residentMiB(pid);
    await stop();
    return { firstAnswer, idle };
  });

  const servers = {};
  for (const [name, contender] of Object.entries(all)) {
    servers[name] = await serve(contender);
    await servers[name].load(3);
  }
  // A cluster sends one review at a time, so that figure leads.
  const one = await interleaved(17, servers, ({ load }) => load(1, { connections: 1 }));
  const sixteen = await interleaved(9, servers, ({ load }) => load(1, { connections: 16 }));
  const { first, last } = await overAMillion(servers.ours);

  const row = (name) => ({
    "CPU µs/request, 1 connection": one[name].cpu,
    "CPU µs/request, 16": sixteen[name].cpu,
    "requests/s, 16": sixteen[name].rate,
    "idle MiB": fresh[name].idle,
    "peak MiB": peakMiB(servers[name].pid),
    "first answer ms": fresh[name].firstAnswer,
  });
  printTable(Object.fromEntries(Object.keys(all).map((name) => [name, row(name)])));
  printTarget("CPU with one connection, times the Go peer", one.ours.cpu / one["Go peer"].cpu, 1);
  printTarget("CPU with 16, times the Go peer", sixteen.ours.cpu / sixteen["Go peer"].cpu, 0.5);
  printTarget("peak MiB", peakMiB(servers.ours.pid), 100);
  printTarget("memory after a million more requests, times before", last / first, 1.05);
  await Promise.all(Object.values(servers).map(({ stop }) => stop()));
}

async function overAMillion({ load }) {
  const first = (await load(2)).resident;
  let last;
  for (let count = 0; count < 1e6; count += last.requests) last = await load(5);
  return { first, last: last.resident };
}

function withTerms(count) {
  const zones = Array.from({ length: count }, (_, index) => `zone-${index}`);
  return { volume: diskVolume("v", splitTerms(zones)), terms: mergedTerms(zones) };
}

const withBytes = (count) => ({
  volume: diskVolume("v", splitTerms(), { annotations: { note: "x".repeat(count) } }),
  terms: mergedTerms(),
});

export async function benchScaling() {
  const { load, stop } = await serve((await contenders()).ours);
  await load(3);
  // Kubernetes takes at most 256 KiB of annotations.
  for (const [unit, sizes, make] of [
    ["terms", [5, 50, 500], withTerms],
    ["bytes", [2500, 25_000, 250_000], withBytes],
  ]) {
    const samples = Object.fromEntries(sizes.map((size) => [`${size} ${unit}`, make(size)]));
    const results = await interleaved(5, samples, async (sample) => ({
      "µs/request": 1e6 / (await load(1, { sample, connections: 1 })).rate,
    }));
    printTable(results);
    const times = Object.values(results).map((result) => result["µs/request"]);
    printTarget(
      `10 times the ${unit}, worst step`,
      Math.max(times[1] / times[0], times[2] / times[1]),
      10,
    );
  }
  await stop();
}
