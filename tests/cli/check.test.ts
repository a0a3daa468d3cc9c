import assert from "node:assert/strict";
import { truncateSync } from "node:fs";
import { join } from "node:path";
import { stringify } from "yaml";
import { inCommandersForm, seconds } from "../../cli/commands/arguments";
import { createProgram } from "../../cli/program";
import { readDocuments } from "../../cli/read/files/documents";
import { excludedBy } from "../../cli/read/files/exclude";
import { volumesIn } from "../../cli/read/files/volumes";
import { decode } from "../../core/encoding";
import { version } from "../../package.json";
import { run, succeed } from "../support/processes";
import { diskVolume } from "../volumes/cases";
import { cliFile, runCli } from "./run-cli";
import { folderWith, JSON_LIST, SAVED_AS, YAML } from "./sample-files";

const verdicts = (content) =>
  volumesIn(readDocuments(decode(Buffer.from(content)).text)).map(
    ({ name, decision }) => `${name} ${decision.verdict}`,
  );
const CLEAN = ["split split", "plain ok"];
const { items } = JSON.parse(JSON_LIST);

describe("reading a file", () => {
  for (const [how, save] of Object.entries(SAVED_AS)) {
    it(`gives the same result saved ${how}`, () => {
      for (const sample of [YAML, JSON_LIST]) assert.deepEqual(verdicts(save(sample)), CLEAN);
    });
  }

  const shapes = {
    "a List in YAML": stringify({ kind: "List", items }),
    "a list in lower case": stringify({ kind: "list", items }),
    "the API server's own list": JSON.stringify({
      kind: "PersistentVolumeList",
      items: items.slice(1).map(({ metadata, spec }) => ({ metadata, spec })),
    }),
    "a JSON array": JSON.stringify(items),
    "what jq prints": items.map((item) => JSON.stringify(item, null, "\t")).join("\n"),
    "JSON with a comment": `# dump\n${JSON_LIST}`,
    "files joined with their byte-order marks": `\ufeffkind: Secret\n\ufeff---\n${YAML}`,
    "another tool's tags": `Value: !Ref thing\nList: !Split [a]\n---\n${YAML}`,
    "a merge key": stringify({ kind: "List", items }).replace(
      "    spec:\n",
      "    spec:\n      <<: &none { a: 1 }\n",
    ),
  };
  for (const [what, content] of Object.entries(shapes)) {
    it(`understands ${what}`, () => assert.deepEqual(verdicts(content), CLEAN));
  }

  it("takes a spec that thousands of volumes share", () => {
    const head = `kind: List\nshared: &spec ${JSON.stringify(items[1].spec)}\nitems:\n`;
    assert.equal(
      verdicts(head + "- { kind: PersistentVolume, spec: { <<: *spec } }\n".repeat(10_000)).length,
      10_000,
    );
  });

  const laughs = Array.from(
    { length: 12 },
    (_, level) => `l${level + 1}: &l${level + 1} [${Array(9).fill(`*l${level}`)}]`,
  );
  const refusals = {
    "broken YAML": [YAML.replace("  csi:\n", "  csi: [\n"), /^line 1\d: /],
    "broken JSON": [JSON_LIST.slice(0, 400), /^line \d+: /],
    "a key given twice": ["kind: A\nkind: B\n", /^line 2: duplicated/],
    "kubectl describe's output": [
      "Name:            pv-1\nLabels:          <none>\nStatus:          Bound\n",
      /kubectl describe/,
    ],
    "tabs, even beside braces": [YAML.replace(/^ {2}/gm, "\t"), /^line 6: .* tab/],
    "a Markdown fence": [`\`\`\`yaml\n${YAML}`, /^line 1: .*Markdown/],
    "JSON with a // comment": [`// dump\n${JSON_LIST}`, /^line 1: .*comment/],
    "a no-break space": [YAML.replace("apiVersion: ", "apiVersion:\u00a0"), /^line 2: .*no-break/],
    "kubectl's table": ["NAME   CAPACITY\npv-1   8Gi\n", /plain text/],
    "a template with a condition": [
      `{{- if .Values.enabled }}\n${YAML}{{- end }}\n`,
      /unrendered template/,
    ],
    "a template with a value": [
      YAML.replace("name: split", "name: {{ .Values.name }}"),
      /unrendered template/,
    ],
    "a template with a quoted value": [
      YAML.replace("driver: disk.csi.azure.com\n", 'driver: "{{ .Values.driver }}"\n'),
      /unrendered template/,
    ],
    "aliases that explode": [["l0: &l0 x", ...laughs].join("\n"), /aliases expand/],
    "an alias to itself": ["&a { kind: List, items: [*a] }", /aliases expand/],
    "a binary file": [Buffer.from([0x1f, 0x8b, 8, 0, 0, 0]), /not text/],
    "too much YAML": [`a: ${"x".repeat(64 * 1024 * 1024)}`, /limit of 64 MiB/],
  };
  for (const [what, [content, message]] of Object.entries(refusals)) {
    it(`refuses ${what}, and says why`, () => assert.throws(() => verdicts(content), { message }));
  }
});

describe("pv-zone-fix check", () => {
  it("exits 1 for a split volume and 0 for none, also from standard input", async () => {
    const { code, stdout } = await runCli(["check", "-"], { input: YAML });
    assert.equal(code, 1);
    assert.match(
      stdout,
      /^NAME +VERDICT +REASON +FILE\nsplit +split +3 terms .* -\nplain +ok +no node affinity +-\n$/,
    );
    assert.equal((await runCli(["check", "-"], { input: JSON.stringify(items[2]) })).code, 0);
  });

  it("walks a folder, names what is broken, and still checks the rest", async () => {
    const cwd = folderWith({
      "a.yaml": "a: [",
      "deep/b.JSON": JSON_LIST,
      "huge.yml": "",
      ".git/c.yaml": YAML,
      "notes.txt": "[",
    });
    truncateSync(join(cwd, "huge.yml"), 257 * 1024 * 1024);
    const { code, stdout, stderr } = await runCli(["check", "-o", "json", ".", "missing.yaml"], {
      cwd,
    });
    assert.equal(code, 2);
    assert.deepEqual(
      JSON.parse(stdout).volumes.map(({ name, file }) => `${file} ${name}`),
      ["deep/b.JSON split", "deep/b.JSON plain"],
    );
    assert.match(
      stderr,
      /^a.yaml: line \d.*\nhuge.yml: .*256 MiB.*\nmissing.yaml: there is no such file/,
    );
  });

  it("leaves out what --exclude names, as its errors advise", async () => {
    const cwd = folderWith({
      "chart/templates/a.yaml": "{{- if .Values.a }}\na: 1\n{{- end }}",
      "it's [odd].json": "// a tool's settings\n{}",
      "pv/a.yaml": YAML,
    });
    const advice = (await runCli(["check", "."], { cwd })).stderr.match(/--exclude .*/g);
    assert.equal(advice.length, 2);
    const command = `${process.execPath} ${await cliFile()} check . ${advice.join(" ")}`;
    assert.equal((await run("sh", ["-c", command], { cwd })).code, 1);

    for (const pattern of ["templates", "./chart/", "chart/**/*.yaml", "*.yaml"]) {
      const paths = ["../x/chart", "../x/chart/templates", "../x/chart/templates/a.yaml"];
      assert.ok(paths.some(await excludedBy([pattern])), pattern);
    }
    assert.ok(!(await excludedBy(["template", "", "chart/a.yaml"]))("chart/templates/a.yaml"));
  });

  it("warns of empty input, which a failed kubectl leaves", async () => {
    const { code, stderr } = await runCli(["check", "-"], { input: "" });
    assert.equal(code, 0);
    assert.match(stderr, /^warning: standard input is empty/);
  });

  it("lets no control character reach the terminal", async () => {
    const name = "a\u001b[2J\u009b\u202e\nb";
    const cwd = folderWith({
      "v\u001b.json": JSON.stringify(diskVolume(name)),
      "w\u0007.yaml": "[",
    });
    for (const args of [["check"], ["check", "-o", "json"], ["fix", "--write"]]) {
      const { output, stdout } = await runCli([...args, "."], { cwd });
      assert.doesNotMatch(output.replaceAll("\n", ""), /[\p{Cc}\u202e]/u);
      if (args.includes("json")) assert.equal(JSON.parse(stdout).volumes[0].name, name);
    }
  });

  it("colours a terminal's table, unless NO_COLOR is set", async function () {
    if (process.platform !== "linux") this.skip();
    const command = `${process.execPath} ${await cliFile()} check ${__dirname}/samples`;
    const onTerminal = (NO_COLOR) =>
      succeed("script", ["-qc", command, "/dev/null"], {
        env: { TERM: "xterm", CI: undefined, NO_COLOR },
      });
    assert.ok((await onTerminal(undefined)).includes("\u001b[1mNAME"));
    assert.ok(!(await onTerminal("1")).includes("\u001b"));
  });
});

describe("pv-zone-fix", () => {
  it("prints its version, and examples in its help", async () => {
    for (const form of ["--version", "version"])
      assert.equal((await runCli([form])).stdout, `${version}\n`);
    assert.match(
      (await runCli(["repair", "--help"])).stdout,
      /Examples:\n {2}pv-zone-fix repair --all/,
    );
  });

  it("takes flags and durations as kubectl does", () => {
    const program = createProgram("pv-zone-fix", () => {});
    assert.deepEqual(
      inCommandersForm(
        ["repair", "-o=json", "--all=True", "--apply=false", "-x=1", "--", "-n=a"],
        program,
      ),
      ["repair", "-o", "json", "--all", "-x=1", "--", "-n=a"],
    );
    assert.deepEqual(
      ["90", "90s", "1m30s", "1.5m", "1h", "500ms"].map(seconds),
      [90, 90, 90, 90, 3600, 0.5],
    );
    for (const text of ["", "0", "-1", "5 m", "5d", "m", "1.2.3"])
      assert.throws(() => seconds(text), /duration/, text);
  });

  it("exits 2 on bad usage, and without a cluster", async () => {
    const mistakes = [
      [["chek"], /Did you mean check/],
      [["check"], /give a file or a folder/],
      [["check", "-o", "xml", "-"], /table, wide, json/],
      [["repair", "--timeout", "soon", "a"], /whole number of seconds/],
      [["fix", "--write", "-"], /cannot change standard input/],
      [["repair"], /names or --all/],
      [["scan"], /no kubeconfig at/],
    ];
    const results = await Promise.all(mistakes.map(([args]) => runCli(args)));
    for (const [index, { code, stdout, stderr }] of results.entries()) {
      assert.deepEqual([code, stdout], [2, ""]);
      assert.match(stderr, mistakes[index][1]);
    }
  });

  it("does not quote a broken kubeconfig", async () => {
    const cwd = folderWith({ config: "users:\n- user: { token: hunter2\n  x: [" });
    const { stderr } = await runCli(["scan", "--kubeconfig", "config"], { cwd });
    assert.match(stderr, /kubeconfig config: line \d/);
    assert.doesNotMatch(stderr, /hunter2/);
  });
});
