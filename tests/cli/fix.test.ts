import assert from "node:assert/strict";
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { parse, parseAllDocuments, stringify } from "yaml";
import { readDocuments } from "../../cli/read/files/documents";
import { rewrite } from "../../cli/rewrite/rewrite";
import { decideMerge } from "../../core";
import { CSI_ZONE, diskVolume, mergedTerms, splitTerms, termsOf } from "../volumes/cases";
import { generatedTerms } from "../volumes/generated";
import { runCli } from "./run-cli";
import { folderWith, JSON_LIST, SAVED_AS, utf16, YAML } from "./sample-files";

const fixed = (text) => rewrite(text, readDocuments(text));
const ZONES = ["eastus2-1", "eastus2-2", ""];

const FIXED_YAML = YAML.replace(
  /- matchExpressions:[^]*- ""/,
  `# the second zone
        - matchExpressions:
            - key: topology.disk.csi.azure.com/zone
              operator: In
              values:
                - eastus2-1
                - eastus2-2
                - ""`,
);
const list = JSON.parse(JSON_LIST);
list.items[1].spec.nodeAffinity.required.nodeSelectorTerms = mergedTerms(ZONES);
const FIXED_JSON = `${JSON.stringify(list, null, 4)}\n`;

describe("rewriting a manifest", () => {
  it("keeps kubectl's layout, flow lists and one-line JSON", () => {
    const styles = [
      (volume) => stringify(volume, { indentSeq: false }),
      (volume) =>
        stringify(volume).replace(
          /values:\n(( +)- .*\n(?:\2- .*\n)*)/g,
          (_, lines) => `values: [${lines.match(/(?<=- ).*/g).join(", ")}]\n`,
        ),
      (volume) => JSON.stringify(volume),
      (volume) => JSON.stringify(volume, null, "\t").concat("\n").repeat(2),
    ];
    for (const style of styles)
      assert.equal(fixed(style(diskVolume("v"))), style(diskVolume("v", mergedTerms())));
  });

  it("keeps a comment inside flow-style terms", () => {
    const text = stringify(diskVolume("v", "TERMS")).replace(
      "TERMS",
      JSON.stringify(splitTerms()).replace("},{", "}, # why\n        {"),
    );
    assert.match(fixed(text), /# why/);
  });

  it("quotes a zone that Kubernetes would read as a number or a boolean", () => {
    const text = stringify(diskVolume("v", splitTerms(["0", "no"])), { version: "1.1" });
    assert.deepEqual(termsOf(parse(fixed(text), { version: "1.1" })), mergedTerms(["0", "no"]));
  });

  const shared = splitTerms();
  const skip = { annotations: { "pv-zone-fix/skip": "true" } };
  const read = (text) => parse(text, { merge: true }).items.map(termsOf);

  it("merges shared terms once, at their anchor", () => {
    const result = fixed(
      stringify({ kind: "List", items: [diskVolume("a", shared), diskVolume("b", shared)] }),
    );
    assert.deepEqual(read(result), [mergedTerms(), mergedTerms()]);
    assert.match(result, /\*a1/);
  });

  it("leaves unchanged whatever else shares the anchor", () => {
    const volumes = [
      diskVolume("a", shared),
      diskVolume("b", shared, skip),
      diskVolume("c", [shared[1]]),
    ];
    assert.deepEqual(read(fixed(stringify({ kind: "List", items: volumes }))), [
      mergedTerms(),
      shared,
      [shared[1]],
    ]);
    assert.deepEqual(read(fixed(stringify({ kind: "List", items: volumes.toReversed() }))), [
      [shared[1]],
      shared,
      mergedTerms(),
    ]);
  });

  it("finds terms that come through a merge key", () => {
    const text = `kind: List\nbase: &base ${JSON.stringify(diskVolume("a").spec)}\nitems:\n- kind: PersistentVolume\n  spec:\n    <<: *base\n`;
    assert.deepEqual(read(fixed(text)), [mergedTerms()]);
  });

  it("finds the end of the terms, however they end", () => {
    const volume = (terms) => `kind: PersistentVolume
spec:
  nodeAffinity:
    required:
      "nodeSelectorTerms":${terms} # after
  csi: { driver: disk.csi.azure.com }
`;
    const start = (zone) =>
      `matchExpressions: [{ key: ${CSI_ZONE}, operator: In, values: [${zone}] }]`;
    const first = `\n      - ${start("a")}\n      - `;
    for (const terms of [
      `${first}${start("'b'")}\n        matchFields:`,
      `${first}${start("b")}\n        matchFields: [ ]`,
      `${first}{ ${start('"b"')}, # ] }\n        }`,
      ` &terms [{ ${start("a")} }, ${start("b")},]`,
    ]) {
      const result = fixed(`a: 1\n\ufeff---\n${volume(terms)}`);
      assert.deepEqual(termsOf(readDocuments(result)[1]), mergedTerms(["a", "b"]), result);
      assert.match(result, /^a: 1\n\ufeff---\n[^]* # after\n {2}csi:/);
    }
  });

  it("finds a volume after empty documents and stray end markers", () => {
    const after = (terms) => `...\n---\n...\n# none\n...\n${stringify(diskVolume("v", terms))}`;
    assert.equal(fixed(after(splitTerms())), after(mergedTerms()));
  });

  it("is not misled by what a JSON string holds, by escapes or by a repeated key", () => {
    const annotations = { note: '\\"nodeSelectorTerms":[{,\\', nodeSelectorTerms: [] };
    const written = (terms) =>
      JSON.stringify([1, diskVolume("v", terms, { annotations })])
        .replace('"required":{"n', '"required":{"nodeSelectorTerms":[7],"\\u006e')
        .replace('"8Gi"', "1.50e1");
    assert.equal(fixed(written(splitTerms())), written(mergedTerms()));
  });

  it("takes more than 32 MiB of JSON", () => {
    const padded = (terms) => JSON.stringify(diskVolume("v", terms)) + " ".repeat(33 * 2 ** 20);
    assert.ok(fixed(padded(splitTerms())) === padded(mergedTerms()));
  });

  it("refuses a file that is too large to rewrite, though it can be read", () => {
    const padded = (text, mebibytes) => text + " ".repeat(mebibytes * 2 ** 20);
    assert.throws(() => fixed(padded(YAML, 16)), /limit of 16 MiB for YAML that fix/);
    assert.throws(() => fixed(padded(JSON_LIST, 64)), /limit of 64 MiB for JSON that fix/);
  });

  it("writes what the rule decides, for generated volumes", async () => {
    const property = fc.property(generatedTerms, fc.boolean(), (terms, indentSeq) => {
      const volume = diskVolume("v", terms);
      const expected = decideMerge(volume).terms ?? terms;
      assert.deepEqual(termsOf(parse(fixed(stringify(volume, { indentSeq })))), expected);
    });
    await fc.assert(property, { seed: 5, numRuns: 150 });
  });
});

describe("pv-zone-fix fix", () => {
  it("prints the manifest with its comments, order and other documents", async () => {
    const { code, stdout } = await runCli(["fix", "-"], { input: YAML });
    assert.deepEqual([code, stdout], [0, FIXED_YAML]);
  });

  it("prints several files as one stream", async () => {
    const cwd = folderWith({ "a.json": JSON_LIST, "b.yaml": YAML.trimEnd() });
    const kinds = parseAllDocuments((await runCli(["fix", "."], { cwd })).stdout).flatMap(
      (it) => it.toJS()?.kind ?? [],
    );
    assert.deepEqual(kinds, ["List", "ConfigMap", "PersistentVolume", "PersistentVolume"]);
  });

  it("writes each file back in the encoding and line ends that it had", async () => {
    const ways = Object.keys(SAVED_AS).filter((how) => !/code page|without a mark/.test(how));
    const saved = (yaml, json) =>
      ways
        .map((how) => SAVED_AS[how])
        .flatMap((save, index) => [
          [`${index}.yaml`, save(yaml)],
          [`${index}.json`, save(json)],
        ]);
    const cwd = folderWith(Object.fromEntries(saved(YAML, JSON_LIST)));
    assert.equal((await runCli(["fix", "--write", "."], { cwd })).code, 0);
    for (const [name, content] of saved(FIXED_YAML, FIXED_JSON))
      assert.deepEqual(readFileSync(join(cwd, name)), content, name);
  });

  it("leaves alone a file that it cannot write back unchanged", async () => {
    const files = {
      "code-page.yaml": Buffer.from(YAML, "latin1"),
      "half-a-pair.yaml": utf16(`\ufeff# \ud83d\n${YAML}`),
      "no-mark.yaml": utf16(YAML),
    };
    const cwd = folderWith(files);
    const { code, stderr } = await runCli(["fix", "--write", "."], { cwd });
    assert.equal(code, 2);
    assert.match(stderr, /not valid UTF-8.*\n.*not valid UTF-16LE.*\n.*byte-order mark/);
    for (const [name, content] of Object.entries(files))
      assert.deepEqual(readFileSync(join(cwd, name)), content, name);
  });

  it("replaces a file whole, through a link and with its mode, and touches no other", async () => {
    const cwd = folderWith({
      "real.yaml": YAML,
      "done.yaml": FIXED_YAML,
      "broken.yaml": `${YAML}[`,
    });
    const stat = (name) => statSync(join(cwd, name));
    chmodSync(join(cwd, "real.yaml"), 0o640);
    symlinkSync("real.yaml", join(cwd, "link.yaml"));
    const before = ["real.yaml", "done.yaml", "broken.yaml"].map((name) => stat(name).ino);
    assert.equal(
      (await runCli(["fix", "--write", "broken.yaml", "done.yaml", "link.yaml"], { cwd })).code,
      2,
    );
    assert.deepEqual(
      ["real.yaml", "done.yaml", "broken.yaml"].map(
        (name, index) => stat(name).ino === before[index],
      ),
      [false, true, true],
    );
    assert.deepEqual(
      [stat("real.yaml").mode & 0o777, lstatSync(join(cwd, "link.yaml")).isSymbolicLink()],
      [0o640, true],
    );
    assert.deepEqual(
      [readFileSync(join(cwd, "real.yaml"), "utf8"), readdirSync(cwd).length],
      [FIXED_YAML, 4],
    );
  });
});
