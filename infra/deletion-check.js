// The dynamic provider of losses/deletion-check.ts. Pulumi loads it in a process of its own, without a
// compiler, in every run. So this is JavaScript, and only a deletion loads the rest.
const { existsSync } = require("node:fs");
const { join } = require("node:path");

/** @typedef {{ __provider: string, watched: string, keys: string[], kubeconfig?: string, released?: string[] }} Inputs */

/** The keys of the holdings that need no further check in this run. */
const cleared = new Set();

/** @param {string[] | undefined} keys */
const clear = (keys) => Array.isArray(keys) && keys.forEach((key) => cleared.add(key));

/** @param {Inputs} inputs */
const outputsOf = ({ watched, keys, kubeconfig }) => ({
  watched,
  keys,
  ...(kubeconfig && { kubeconfig }),
});

/** @returns {import("./stacks/before-deletion")} */
function load() {
  const source = join(__dirname, "stacks/before-deletion.ts");
  if (!existsSync(source)) return require("../dist/infra/stacks/before-deletion.js");
  require("ts-node").register({ projectSearchDir: __dirname, transpileOnly: true });
  return require(source);
}

module.exports = {
  /** @type {(olds: Inputs, news: Inputs) => Promise<{ inputs: Inputs }>} */
  async check(_olds, news) {
    clear(news.released);
    return { inputs: news };
  },

  /** @type {(id: string, olds: Inputs, news: Inputs) => Promise<{ changes: boolean }>} */
  diff: async (_id, olds, news) => ({
    changes: ["__provider", "watched", "kubeconfig"].some((key) => olds[key] !== news[key]),
  }),

  /** @type {(inputs: Inputs) => Promise<{ id: string, outs: object }>} */
  async create(inputs) {
    // A check that is replaced hands over to its successor, and nothing is deleted with it.
    clear(inputs.keys);
    return { id: "deletion-check", outs: outputsOf(inputs) };
  },

  /** @type {(id: string, olds: Inputs, news: Inputs) => Promise<{ outs: object }>} */
  update: async (_id, _olds, news) => ({ outs: outputsOf(news) }),

  /** @type {(id: string, stored: Inputs) => Promise<void>} */
  async delete(_id, stored) {
    if (stored.keys.every((key) => cleared.has(key))) return;
    await load().refuseLosses(stored.watched, stored.kubeconfig);
    clear(stored.keys);
  },
};
