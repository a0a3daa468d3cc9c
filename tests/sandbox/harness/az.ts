// The real Azure CLI, logged in to a cloud whose one host is the stand-in for Resource Manager.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { loopbackKeyPair } from "../../../scripts/local/key-pair";
import { startHttpProxyStandIn } from "../../core/proxy-stand-ins";
import { AZ_VERSION, pythonWithAz } from "../../support/downloads";
import { succeed, temporaryFolder } from "../../support/processes";
import { serveResourceManager } from "../stand-ins/azure/resource-manager/server";
import { IDENTITIES, TENANT_ID } from "../stand-ins/entra";
import { isIsolated } from "./isolation";

export const AZ = join(__dirname, "../stand-ins/first-on-path/az");
/** Only a test's proxy leads there. The name has no port, so one login serves every stand-in. */
export const AZ_HOST = "azure.invalid";

// What `az cloud register` and `az cloud set` would write. So az never starts with Azure's own cloud.
const CONFIGURATION = {
  "clouds.config": `[Sandbox]
endpoint_resource_manager = https://${AZ_HOST}/
endpoint_active_directory = https://${AZ_HOST}
endpoint_active_directory_resource_id = https://${AZ_HOST}/
endpoint_microsoft_graph_resource_id = https://${AZ_HOST}/
`,
  config: `[cloud]
name = Sandbox
[core]
collect_telemetry = no
instance_discovery = false
survey_message = no
error_recommendation = off
first_run = no
[extension]
use_dynamic_install = no
[auto-upgrade]
enable = no
`,
  // Without it, az's first run asks Microsoft's storage for the latest version.
  "versionCheck.json": JSON.stringify({ versions: { core: { local: AZ_VERSION } } }),
};

/** Gives the variables that name the login. */
async function logIn(route) {
  const folder = temporaryFolder("az");
  for (const [name, text] of Object.entries(CONFIGURATION)) writeFileSync(join(folder, name), text);
  const env = { SANDBOX_AZ_CONFIG: folder, SANDBOX_AZ_PYTHON: pythonWithAz() };
  const identity = ["--username", IDENTITIES.deployer.objectId, "--tenant", TENANT_ID];
  await succeed(AZ, ["login", "--service-principal", ...identity, "--federated-token", "any"], {
    env: { ...env, ...route, HOME: folder },
  });
  return env;
}
let login;

/** Nothing is started until a script has an `az` command. */
export function azFor(azure) {
  async function connect() {
    assert.ok(isIsolated(), "az runs only in the network namespace of npm run test:sandbox");
    const pair = await loopbackKeyPair(undefined, [AZ_HOST]);
    const caFile = join(temporaryFolder("az"), "ca.crt");
    writeFileSync(caFile, pair.cert);
    const server = await serveResourceManager(azure, pair);
    const proxy = await startHttpProxyStandIn(server.port);
    const route = { SANDBOX_AZ_PROXY: proxy.url, SANDBOX_AZ_CA: caFile };
    return { server, proxy, env: { ...route, ...(await (login ??= logIn(route))) } };
  }
  let connected;
  const env = async () => (await (connected ??= connect())).env;

  return {
    env,
    /** The variables that `script` needs, with `first-on-path` on its PATH. */
    envFor: async (script) => (/\baz /.test(script) ? env() : {}),
    async stop() {
      if (!connected) return;
      const { server, proxy } = await connected;
      server.stop();
      assert.deepEqual(
        [...new Set(proxy.asked)].filter((host) => host !== `${AZ_HOST}:443`),
        [],
      );
    },
  };
}
