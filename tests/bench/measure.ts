export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

export async function milliseconds(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

/** Measures each contender once a round, starting with another each time. Gives each figure's median. */
export async function interleaved(rounds, contenders, measure) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let turn = 0; turn < rounds * names.length; turn++) {
    const name = names[(turn + Math.floor(turn / names.length)) % names.length];
    samples[name].push(await measure(contenders[name]));
  }
  const medians = (rows) =>
    Object.fromEntries(
      Object.keys(rows[0]).map((key) => [key, median(rows.map((row) => row[key]))]),
    );
  return Object.fromEntries(names.map((name) => [name, medians(samples[name])]));
}

const rounded = (value) => Number(value.toFixed(value < 10 ? 2 : value < 1000 ? 1 : 0));

export function printTable(rows) {
  const round = (_key, value) => (typeof value === "number" ? rounded(value) : value);
  console.table(JSON.parse(JSON.stringify(rows, round)));
}

export function printTarget(what, value, atMost) {
  console.log(
    `${value <= atMost ? "met   " : "MISSED"} ${what}: ${rounded(value)} (at most ${atMost})`,
  );
}

/** `small` and `large` are a command's costs for some input and for ten times as much. */
export function printGrowth(what, small, large) {
  const atMost = 12;
  printTarget(`${what}, time for 10 times the input`, large.ms / small.ms, atMost);
  printTarget(
    `${what}, memory for 10 times the input`,
    large["peak MiB"] / small["peak MiB"],
    atMost,
  );
}

/** `prepare(count)` makes an input of that size, and returns a function that measures one run on it. */
export async function benchGrowth(what, prepare) {
  const runs = { [`${what}, 1,000`]: prepare(1000), [`${what}, 10,000`]: prepare(10_000) };
  const results = await interleaved(5, runs, (run) => run());
  printTable(results);
  printGrowth(what, ...Object.values(results));
}
