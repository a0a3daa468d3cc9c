import { randomUUID } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { loopbackKeyPair } from "../../../scripts/local/key-pair";
import { freePort, startLogged, succeed, temporaryFolder } from "../../support/processes";
import { until } from "../../support/until";
import { startAcrFrontStandIn } from "../stand-ins/acr-front";
import { pushBaseImageStandIn } from "../stand-ins/base-image";
import { IDENTITIES, RESOURCE_MANAGER } from "../stand-ins/entra";

/** A real OCI registry behind the stand-in for ACR's login, holding the base image. */
export async function startRegistry() {
  const folder = temporaryFolder("registry");
  const backendPort = await freePort();
  const backend = `127.0.0.1:${backendPort}`;
  const config = {
    version: "0.1",
    storage: { filesystem: { rootdirectory: folder } },
    http: { addr: backend },
  };
  writeFileSync(join(folder, "config.yml"), JSON.stringify(config));
  const running = startLogged(
    "docker-registry",
    ["serve", join(folder, "config.yml")],
    join(folder, "log"),
  );
  await Promise.race([running.ended, until("the registry", () => fetch(`http://${backend}/v2/`))]);
  await pushBaseImageStandIn(backend, "first");

  // A stack trusts this one certificate, so the stand-in for Resource Manager serves it too.
  const pair = await loopbackKeyPair(undefined, [RESOURCE_MANAGER]);
  const caFile = join(folder, "ca.crt");
  writeFileSync(caFile, pair.cert);
  const password = `password-${randomUUID()}`;
  const isEntraToken = (token) => token === IDENTITIES.deployer.token;
  const front = await startAcrFrontStandIn({ backendPort, pair, isEntraToken, password });

  /** Reads an image with skopeo and umoci, which share no code with the product. */
  async function read(image) {
    const work = temporaryFolder("image");
    const source = `docker://${image.replace(front.host, backend)}`;
    await succeed("skopeo", [
      "--insecure-policy",
      "copy",
      "--src-tls-verify=false",
      source,
      `oci:${work}/oci:it`,
    ]);
    await succeed("umoci", ["unpack", "--rootless", "--image", `${work}/oci:it`, `${work}/bundle`]);
    const { args } = JSON.parse(readFileSync(`${work}/bundle/config.json`, "utf8")).process;
    return { rootfs: `${work}/bundle/rootfs`, args };
  }
  const unpacked = new Map();
  const unpack = (image) => unpacked.get(image) ?? unpacked.set(image, read(image)).get(image);

  const baseImage = `${front.host}/public/node:nonroot`;
  const stop = () => (front.stop(), running.stop());
  return { front, backend, pair, caFile, password, baseImage, unpack, stop };
}
