import assert from "node:assert/strict";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse, stringify } from "yaml";
import { dependencies } from "../../../package.json";
import { cliFile } from "../../cli/run-cli";
import { startHttpProxyStandIn } from "../../core/proxy-stand-ins";
import { launch, ROOT, temporaryFolder } from "../../support/processes";
import { AzureStandIn } from "../stand-ins/azure/cloud";
import { AzureNativeStandIn } from "../stand-ins/azure/provider";
import { serveResourceManager } from "../stand-ins/azure/resource-manager/server";
import { certManagerChartStandIn } from "../stand-ins/cert-manager-chart";
import { serveProvider } from "../stand-ins/provider-server";
import { randomStandIn } from "../stand-ins/random";
import { commandIn } from "./advice";
import { azFor } from "./az";
import { useParts } from "./parts";
import { copyProject } from "./project";

const STAND_INS = join(__dirname, "../stand-ins");

export const UP = ["up", "--yes"];
export const UP_WITHOUT_PREVIEW = [...UP, "--skip-preview"];
export const DESTROY = ["destroy", "--yes", "--skip-preview"];
export const DRIFT_CHECK = ["preview", "--refresh", "--expect-no-changes"];

/**
 * A stack of this project on the real engine. It works on a copy, as Pulumi rewrites stack files.
 * Options: an `azure` to share or to prepare, a `commit` to take the program from, and a
 * stack `file` to deploy as it is.
 */
export async function openStack(name, registry, settings = {}, options = {}) {
  const { azure = new AzureStandIn(registry), commit = process.env.SANDBOX_COMMIT } = options;
  useParts("pulumi", "kubernetes-provider");
  const project = temporaryFolder("project");
  copyProject(project, commit);
  if (options.file) copyFileSync(join(ROOT, options.file), join(project, `Pulumi.${name}.yaml`));

  const provider = new AzureNativeStandIn(azure);
  const servers = [
    await serveProvider(provider, dependencies["@pulumi/azure-native"]),
    await serveProvider(randomStandIn, dependencies["@pulumi/random"]),
    await serveResourceManager(azure, registry.pair),
  ];
  const proxy = await startHttpProxyStandIn(servers[2].port);
  const az = azFor(azure);
  const home = temporaryFolder("pulumi");
  const cache = process.env.SANDBOX_CACHE ?? join(home, "..");
  /** Further variables for every command. */
  const env = {};
  const inProject = (command, args, further = {}) =>
    launch(command, args, {
      cwd: project,
      detached: true,
      env: {
        HOME: home,
        // The Kubernetes provider leaves a copy of the kubeconfig there.
        TMPDIR: home,
        PULUMI_HOME: home,
        PULUMI_BACKEND_URL: `file://${home}`,
        PULUMI_CONFIG_PASSPHRASE: "sandbox",
        PULUMI_SKIP_UPDATE_CHECK: "true",
        PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
        PULUMI_DEBUG_PROVIDERS: `azure-native:${servers[0].port},random:${servers[1].port}`,
        // Whatever is not on loopback ends at the stand-in for Resource Manager.
        HTTPS_PROXY: proxy.url,
        NODE_EXTRA_CA_CERTS: registry.caFile,
        NODE_COMPILE_CACHE: join(cache, "node"),
        STAND_IN_COMPILED: join(cache, "compiled"),
        STAND_IN_TOKEN: azure.caller.token,
        ...env,
        ...further,
        PATH: `${STAND_INS}/first-on-path:${home}:${env.PATH ?? process.env.PATH}:${STAND_INS}/last-on-path`,
      },
    });
  const begin = (...args) => inProject("pulumi", [...args, "--non-interactive", "--color=never"]);
  async function succeeded(running, mustFail = false) {
    const result = await running.done;
    assert.equal(result.code !== 0, mustFail, result.output.slice(-6000));
    return result;
  }
  /** A destroy asks Azure with the login of `az`. Without this, that has none. */
  const logIn = async () => void Object.assign(env, await az.env());
  async function loggedInFor(args) {
    if (args[0] === "destroy") await logIn();
    return args;
  }
  const pulumi = async (...args) => (await succeeded(begin(...(await loggedInFor(args))))).stdout;

  /** Types commands as a user would, with `az`, `pulumi`, `kubectl` and `pv-zone-fix`. The pages' variables carry over. */
  async function shell(script, codes = [0]) {
    if (script.includes("pv-zone-fix ")) copyFileSync(await cliFile(), join(home, "pv-zone-fix"));
    if (script.includes("pulumi destroy")) await logIn();
    const whole = `touch ~/vars; . ~/vars\n${script}\ndeclare -p VOLUME DISK >~/vars 2>/dev/null || true`;
    const answers = { PULUMI_SKIP_CONFIRMATIONS: "true", NO_COLOR: "1" };
    const further = { KUBECONFIG: azure.cluster?.kubeconfig, ...(await az.envFor(script)) };
    const running = inProject("bash", ["-ec", whole], { ...answers, ...further });
    return (await succeeded(running, !codes.includes(0))).output;
  }

  /** Edits the stack file as a user would. `undefined` removes a setting. */
  function configure(changes, stack = name) {
    const path = join(project, `Pulumi.${stack}.yaml`);
    const file = parse(readFileSync(path, "utf8"));
    const prefixed = Object.entries(changes).map(([key, value]) => [
      `aks-nap-webhook:${key}`,
      value,
    ]);
    file.config = { ...file.config, ...Object.fromEntries(prefixed) };
    writeFileSync(path, stringify(file));
  }
  await pulumi("stack", "init", name);
  const onLoopback = { baseImage: registry.baseImage, certManagerChart: certManagerChartStandIn() };
  if (!options.file) configure({ ...onLoopback, ...settings });

  return {
    azure,
    provider,
    project,
    home,
    env,
    begin,
    pulumi,
    shell,
    logIn,
    configure,
    unset: (...keys) => configure(Object.fromEntries(keys.map((key) => [key, undefined]))),
    /** With its preview, as users run it. */
    up: () => pulumi(...UP),
    upWithoutPreview: () => pulumi(...UP_WITHOUT_PREVIEW),
    destroy: () => pulumi("destroy", "--yes"),
    /** Runs the command that a refused destroy prints, and returns that refusal. */
    async destroyWithToken() {
      const refusal = await this.refusedAtOnce(...DESTROY);
      await shell(commandIn(refusal, "CONFIRM_DELETION="));
      return refusal;
    },
    /** Runs the command that a refused preview prints, and returns that refusal. */
    async confirmLosses() {
      const refusal = await this.refusedAtOnce("preview");
      await shell(commandIn(refusal, "pulumi config set confirmDeletion"));
      return refusal;
    },
    /** The output of a command that must fail. */
    async refused(...args) {
      const { code, output } = await begin(...(await loggedInFor(args))).done;
      assert.notEqual(code, 0, output);
      return output;
    },
    /** The same, for a command that must also have written nothing to Azure. */
    async refusedAtOnce(...args) {
      const writes = azure.writes.length;
      const output = await this.refused(...args);
      assert.deepEqual(azure.writes.slice(writes), []);
      return output;
    },
    /** The state's entries. */
    stored: async () => JSON.parse(await pulumi("stack", "export")).deployment.resources ?? [],
    /** What a preview would change, as sorted "operation Kind name". */
    async changes(...flags) {
      const { steps } = JSON.parse(await pulumi("preview", "--json", ...flags));
      const shown = steps.filter(({ op }) => !["same", "refresh"].includes(op));
      return shown.map(({ op, urn }) => `${op} ${urn.split(/:+/).slice(-2).join(" ")}`).sort();
    },
    async close() {
      for (const server of servers) server.stop();
      await azure.stop();
      await az.stop();
    },
  };
}
