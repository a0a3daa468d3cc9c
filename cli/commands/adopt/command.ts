import { stringify } from "yaml";
import { commandLine, type Connection } from "../../advice/command";
import { applyAdopted } from "../../advice/operations";
import { EXIT, printableLines, printJson, say, type ExitCode } from "../../output/print";
import type { Format } from "../../output/result";
import { forEachFile } from "../../read/files/inputs";
import { joinInputs, readInputs, type Inputs } from "./inputs";
import { manifestsOf } from "./manifests";
import type { Choices } from "./offer";
import { planAdoption } from "./plan";
import { reportOn } from "./report";

/** kubectl reads YAML 1.1, in which a namespace or a label called `no` or `0123` is no text unless quoted. */
const QUOTED = {
  version: "1.1",
  defaultStringType: "QUOTE_DOUBLE",
  defaultKeyType: "PLAIN",
  doubleQuotedAsJSON: true,
  aliasDuplicateObjects: false,
  lineWidth: 0,
} as const;

export async function adopt(
  paths: string[],
  options: Choices & Connection & { output: Format },
): Promise<ExitCode> {
  const files: Inputs[] = [];
  const errors = await forEachFile(paths, (_file, { text }) => void files.push(readInputs(text)));
  // The file that could not be read may hold a second disk for one of the claims.
  if (errors.length > 0) return EXIT.failed;

  const inputs = joinInputs(files);
  const plan = planAdoption(inputs, options);
  const { namespaces, volumes, claims } = manifestsOf(plan.adopted, inputs.namespaces);
  if (options.output === "json") {
    const { skipped, withoutDisk } = plan;
    printJson({ namespaces, volumes, claims, skipped, withoutDisk });
  } else {
    const heading = claims.length > 0 ? `# ${commandLine(applyAdopted("FILE"), {})}\n` : "";
    const documents = [...namespaces, ...volumes, ...claims].map((one) => stringify(one, QUOTED));
    process.stdout.write(printableLines(heading + documents.join("---\n")));
  }
  for (const line of reportOn(plan, options)) say(line);
  return plan.isComplete ? EXIT.clean : EXIT.found;
}
