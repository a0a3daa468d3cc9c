import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseSettings, wantsCertManager } from "../../../infra/settings";
import { configIn } from "../../../scripts/offline/stack-config";
import { ROOT, succeed, temporaryFolder } from "../../support/processes";
import { useParts } from "../harness/parts";

const UNQUOTED = [
  ...["0100", "089", "0x1F", "0o17", "0b11", "1_000", "+7", "-010", "1.10", "1.0", ".5", "1e3"],
  ...["2026-12-21", "2026-1-2", "2026-02-30", "2026-12-21 3:04:05", "2026-12-21T03:04:05"],
  ...["2026-12-21T03:04:05.120Z", "2026-12-21T03:04:05+05:30", "02:00", "1.2.3"],
  ...["yes", "off", "True", "~", "'0100'", "!!str 1.10"],
];

describe("a stack file, on the real engine", () => {
  let project, backend;
  const shell = (command, url = backend) =>
    succeed("bash", ["-ec", command], {
      cwd: project,
      env: {
        PATH: process.env.PATH,
        HOME: project,
        PULUMI_BACKEND_URL: url,
        PULUMI_CONFIG_PASSPHRASE: "sandbox",
        PULUMI_SKIP_UPDATE_CHECK: "true",
        PULUMI_SKIP_CONFIRMATIONS: "true",
      },
    });
  const engineConfig = async (url) => {
    const config = JSON.parse(await shell("pulumi config --stack dev --json --show-secrets", url));
    return Object.fromEntries(
      Object.entries(config).map(([key, { value }]) => [key.split(":")[1], value]),
    );
  };

  beforeEach(() => {
    useParts("pulumi");
    project = temporaryFolder("project");
    backend = `file://${temporaryFolder("state")}`;
    copyFileSync(join(ROOT, "Pulumi.yaml"), join(project, "Pulumi.yaml"));
  });

  it("gives the offline plan's values, and leaves installCertManager unset", async () => {
    const tags = UNQUOTED.map((value, index) => `    t${index}: ${value}`);
    const lines = [
      "config:",
      "  zoneFix: policy",
      "  baseImageRevision: 2026-12-21",
      "  acrName: 0123456",
      "  headroom:",
      "  tags:",
    ];
    const text = [...lines, ...tags].join("\n");
    writeFileSync(join(project, "Pulumi.dev.yaml"), text);
    await shell("pulumi stack init dev");

    const engine = await engineConfig();
    const offline = Object.fromEntries(configIn(text));
    assert.deepEqual(JSON.parse(offline.tags), JSON.parse(engine.tags));
    const settings = parseSettings({ ...engine, tags: "" });
    assert.deepEqual(parseSettings({ ...offline, tags: "" }), settings);
    assert.ok(wantsCertManager(settings));
  });

  it("moves to another backend with its state and secrets, by the commands in docs/github.md", async () => {
    await shell("pulumi stack init dev && pulumi config set --secret imagePullSecret hunter2");
    const state = JSON.parse(await shell("pulumi stack export"));
    const urn = "urn:pulumi:dev::aks-nap-webhook::pulumi:pulumi:Stack::aks-nap-webhook-dev";
    state.deployment.resources = [
      { urn, type: "pulumi:pulumi:Stack", outputs: { clusterName: "kept" } },
    ];
    writeFileSync(join(project, "state.json"), JSON.stringify(state));
    await shell("pulumi stack import --file state.json");

    // A folder and a passphrase take the place of the container and the key.
    const moved = `file://${temporaryFolder("state")}`;
    const commands = readFileSync(join(ROOT, "docs/github.md"), "utf8").match(
      /^.*OLD-URL.* STACK .*$/gm,
    );
    assert.equal(commands.length, 2);
    for (const command of commands) {
      const filled = command
        .replace(/azurekeyvault:\S+/, "passphrase")
        .replace("OLD-URL", backend)
        .replace("STACK", "dev");
      await shell(filled, moved);
    }
    assert.equal(
      (await shell("pulumi stack output --stack dev clusterName", moved)).trim(),
      "kept",
    );
    assert.equal((await engineConfig(moved)).imagePullSecret, "hunter2");
    assert.deepEqual(JSON.parse(await shell("pulumi stack ls --json")), []);
  });
});
