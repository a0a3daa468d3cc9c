import assert from "node:assert/strict";
import { parse } from "yaml";
import { inCommandersForm } from "../../cli/commands/arguments";
import { createProgram } from "../../cli/program";
import { succeed } from "../support/processes";
import { runCli } from "./run-cli";

const program = () => createProgram("pv-zone-fix", () => {});

describe("the command line", () => {
  it("lets the last mention of a flag win", () => {
    const applies = (...flags) =>
      inCommandersForm(["repair", ...flags], program()).includes("--apply");
    assert.equal(applies("--apply", "--apply=false"), false);
    assert.equal(applies("--apply=true", "x", "--apply", "--apply=False"), false);
    assert.equal(applies("--apply=false", "--apply"), true);
    assert.deepEqual(inCommandersForm(["-A", "--all-namespaces=false"], program()), []);
  });

  it("lists every command under its task", () => {
    const help = program().helpInformation();
    assert.match(help, /what is wrong:\n[^]*Move, repair and recover disks:\n[^]* migrate /);
    const others = help.split("Other commands:\n")[1].match(/(?<=^ {2})\w+/gm);
    assert.deepEqual(others, ["version", "completion", "help"]);
  });

  it("prints the same data as YAML and as JSON", async () => {
    const [yaml, json] = await Promise.all(
      ["yaml", "json"].map((format) => runCli(["version", "-o", format])),
    );
    assert.match(yaml.stdout, /^version: /);
    assert.deepEqual(parse(yaml.stdout), JSON.parse(json.stdout));
  });

  it("completes commands, flags and their choices in bash", async () => {
    const { stdout: script } = await runCli(["completion", "bash"]);
    const offered = async (...words) => {
      const ask = `COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _pv_zone_fix; echo "\${COMPREPLY[*]}"`;
      return (
        await succeed("bash", ["-c", `${script}\n${ask}`, "-", "pv-zone-fix", ...words])
      ).trim();
    };
    assert.equal(await offered("mi"), "migrate");
    assert.equal(await offered("--context", "prod", "migrate", "--ro"), "--rollback");
    assert.equal(await offered("repair", "--ro"), "");
    assert.equal(await offered("scan", "-o", ""), "table wide json yaml");
    // The shell then offers files.
    assert.equal(await offered("check", ""), "");
  });

  it("refuses a migration whose arguments contradict each other, before it looks for a cluster", async () => {
    const cases = [
      [[], /give a target/],
      [["sts/db", "--all"], /cannot be combined/],
      [["--all", "--rollback", "--cleanup"], /cannot be used with/],
    ];
    for (const [args, message] of cases) {
      const { code, stderr } = await runCli(["migrate", ...args]);
      assert.deepEqual([code, message.test(stderr)], [2, true], stderr);
    }
  });
});
