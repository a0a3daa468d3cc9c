import assert from "node:assert/strict";
import { existsSync, globSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parse } from "yaml";
import { createProgram } from "../../cli/program";
import { headroom, nodePool, poolKeys, storageClass } from "../../infra/settings/values/pool";
import { schema } from "../../infra/settings/schema";
import { ROOT } from "../support/processes";

const read = (file) => readFileSync(join(ROOT, file), "utf8");
const filesLike = (...patterns) => globSync(patterns, { cwd: ROOT });
const PAGES = filesLike("*.md", "{docs,examples}/**/*.md");
const section = (text, heading) =>
  text.split(/^(?=## )/m).find((it) => it.startsWith(`## ${heading}\n`));

/** A table's keys, with the defaults that it writes as code. */
function defaultsIn(text) {
  const rows = [...text.matchAll(/^\| `(\w+)` +\| (?:`([^`<]+)` +\|)?/gm)];
  return Object.fromEntries(rows.map(([, key, value]) => [key, value && parse(value)]));
}

describe("the settings page", () => {
  const [settings, nested] = read("docs/settings.md").split(/^(?=## Node pools)/m);
  const withDefaults = (shape, defaults) =>
    Object.fromEntries(Object.keys(shape).map((key) => [key, defaults[key]]));

  it("has every setting with the schema's default, and no other", () => {
    // These two defaults are too long for a cell, and have sections of their own.
    const defaults = { ...schema.parse({}), nodePools: undefined, storageClasses: undefined };
    assert.deepEqual(defaultsIn(settings), withDefaults(schema.shape, defaults));
  });

  it("has every key of a pool, the headroom and a storage class", () => {
    for (const [heading, type, required] of [
      ["Node pools", nodePool, { name: "a", limits: { cpu: 1, memory: "1Gi" } }],
      ["Headroom", headroom, { replicas: 1 }],
      ["Storage classes", storageClass, { name: "a", sku: "Premium_ZRS" }],
    ]) {
      const { shape } = type === nodePool ? poolKeys : type;
      const defaults = { ...type.parse(required), ...withDefaults(required, {}) };
      assert.deepEqual(defaultsIn(section(nested, heading)), withDefaults(shape, defaults));
    }
  });

  it("agrees with Pulumi.yaml, which describes every setting and types none", () => {
    const declared = Object.entries(parse(read("Pulumi.yaml")).config);
    assert.deepEqual(declared.map(([key]) => key).sort(), Object.keys(schema.shape).sort());
    for (const [key, entry] of declared)
      assert.deepEqual(Object.keys(entry), ["description", "default"], key);
    const given = declared.map(([key, entry]) => [
      key,
      entry.default === "" ? undefined : entry.default,
    ]);
    assert.deepEqual(
      schema.parse(Object.fromEntries(given.filter(([, value]) => value !== undefined))),
      schema.parse({}),
    );
  });

  it("gives only examples that the schema takes", () => {
    const examples = filesLike("README.md", "docs/*.md").flatMap((file) => [
      ...read(file).matchAll(/```yaml\n(config:\n[^`]*)```/g),
    ]);
    assert.ok(examples.length > 0);
    for (const [, example] of examples)
      schema.parse(parse(example.replaceAll("aks-nap-webhook:", "")).config);
  });
});

describe("the docs", () => {
  it("name exactly the CLI's commands and flags", () => {
    const program = createProgram("pv-zone-fix", () => {});
    const flagsIn = (text) =>
      [...text.matchAll(/^\| `(?:-\w, )?(--[a-z-]+)/gm)].map(([, flag]) => flag).sort();
    for (const command of [program, ...program.commands]) {
      const ownPage = `docs/commands/${command.name()}.md`;
      const text = existsSync(join(ROOT, ownPage))
        ? read(ownPage)
        : section(read("docs/cli.md"), command === program ? "Every command" : command.name());
      assert.deepEqual(
        flagsIn(text),
        command.options.map(({ long }) => long).sort(),
        command.name(),
      );
    }
  });

  it("name every variable that the workflows read", () => {
    const variables = filesLike(".github/workflows/*").flatMap(
      (file) => read(file).match(/(?<=vars\.)\w+/g) ?? [],
    );
    assert.ok(variables.length > 0);
    assert.deepEqual(
      variables.filter((name) => !read("docs/github.md").includes(`\`${name}\``)),
      [],
    );
  });

  it("are linked to only where they exist, down to the heading", () => {
    const anchorsOf = (file) =>
      (read(file).match(/(?<=^#+ ).*/gm) ?? []).map((heading) =>
        heading
          .toLowerCase()
          .replace(/[^\w -]/g, "")
          .replaceAll(" ", "-"),
      );
    const linked = PAGES.flatMap((page) =>
      [...read(page).matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g)].map(([, path, anchor]) => [
        path ? join(dirname(page), path) : page,
        anchor,
      ]),
    );
    const cited = filesLike("{cli,infra,tests}/**/*.ts", "*.yaml", "examples/*.yaml").flatMap(
      (file) => (read(file).match(/docs\/[a-z/-]+\.md/g) ?? []).map((page) => [page]),
    );
    assert.ok(linked.length > 10 && cited.length > 5);
    assert.deepEqual(
      [...linked, ...cited].filter(
        ([file, anchor]) =>
          !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor)),
      ),
      [],
    );
  });

  it("leave no cell of a table empty", () => {
    assert.deepEqual(
      PAGES.flatMap((page) => read(page).match(/^(?=\|).*\| +\|.*/gm) ?? []),
      [],
    );
  });
});
