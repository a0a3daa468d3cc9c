// npm run bench [-- SECTION...]. docs/performance.md has the method.
import { cpus, totalmem } from "node:os";
import { benchApiServer } from "./api-server";
import { benchFiles, benchScan } from "./cli";
import { benchExplain } from "./explain";
import { benchMigrate } from "./migrate";
import { benchRepair } from "./repair";
import { benchSaved } from "./saved";
import { benchScaling, benchWebhook } from "./webhook";

const SECTIONS = {
  webhook: benchWebhook,
  scaling: benchScaling,
  "api-server": benchApiServer,
  cli: () => benchFiles().then(benchScan),
  saved: benchSaved,
  explain: benchExplain,
  repair: benchRepair,
  migrate: benchMigrate,
};

async function main(names) {
  const unknown = names.find((name) => !Object.hasOwn(SECTIONS, name));
  if (unknown)
    throw new Error(
      `There is no section ${unknown}. Choose from ${Object.keys(SECTIONS).join(", ")}.`,
    );
  const gibibytes = Math.round(totalmem() / 2 ** 30);
  console.log(
    `${cpus().length} cores of ${cpus()[0].model}, ${gibibytes} GiB, Node ${process.version}`,
  );
  for (const name of names.length > 0 ? names : Object.keys(SECTIONS)) {
    console.log(`\n# ${name}`);
    await SECTIONS[name]();
  }
}

process.on("SIGINT", () => process.exit(130));
main(process.argv.slice(2)).then(
  () => process.exit(0),
  (error) => (console.error(error), process.exit(1)),
);
