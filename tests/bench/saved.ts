import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { disk } from "../cli/adoption";
import { cliFile } from "../cli/run-cli";
import { claim, listOf, volume } from "../cli/saved-objects";
import { temporaryFolder } from "../support/processes";
import { costOfCommand } from "./command-cost";
import { benchGrowth } from "./measure";

const diskList = (names) => names.map((name) => disk(name));
const savedObjects = (names) =>
  listOf(...names.flatMap((name) => [volume(name, `data-${name}`), claim(`data-${name}`, name)]));

/** The commands that read a disk list or saved objects. Each must name every volume. */
export async function benchSaved() {
  const cli = [process.execPath, await cliFile()];
  for (const [what, contentFor, words] of [
    ["adopt, a disk list", diskList, ["adopt", "--claims"]],
    ["adopt, saved objects", savedObjects, ["adopt"]],
    ["audit -f", savedObjects, ["audit", "-o", "json", "-f"]],
  ]) {
    await benchGrowth(what, (count) => {
      const names = Array.from({ length: count }, (_, index) => `volume-${index}`);
      const file = join(temporaryFolder("dump"), "dump.json");
      writeFileSync(file, JSON.stringify(contentFor(names), null, 4));
      return () =>
        costOfCommand([...cli, ...words, file], (output) =>
          assert.equal(new Set(output.match(/volume-\d+/g)).size, count),
        );
    });
  }
}
