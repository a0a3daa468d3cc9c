import writeFileAtomic from "write-file-atomic";
import { EXIT, printableLines, printJson, say, type ExitCode } from "../../output/print";
import type { Format } from "../../output/result";
import { readDocuments } from "../../read/files/documents";
import { STDIN } from "../../read/files/inputs";
import { jsonDocuments } from "../../read/files/json-stream";
import { forEachManifest, type ManifestOptions } from "../../read/files/manifests";
import { verdictsOf, type Verdict } from "../../read/files/volumes";
import { rewrite } from "../../rewrite/rewrite";

export async function fix(
  paths: string[],
  { output, write, exclude }: ManifestOptions & { output: Format; write?: boolean },
): Promise<ExitCode> {
  if (write && paths.includes(STDIN)) {
    throw new Error("--write cannot change standard input. Leave it out to get the result printed");
  }
  const files: { file: string; volumes: Verdict[]; content?: string }[] = [];
  const errors = await forEachManifest(paths, { exclude }, (file, { text, encode }) => {
    const json = jsonDocuments(text);
    const documents = readDocuments(text, json);
    const volumes = verdictsOf(file, documents);
    const split = volumes.filter(({ verdict }) => verdict === "split");
    const content = split.length > 0 ? rewrite(text, documents, json) : text;
    if (write && split.length > 0) writeFileAtomic.sync(file, encode(content));
    for (const { name } of split) say(`${file}: merged ${name}`);
    files.push({ file, volumes, content: write ? undefined : content });
  });

  if (output === "json") {
    const contents = files.map(({ file, content }) => ({ file, content }));
    printJson({ volumes: files.flatMap(({ volumes }) => volumes), files: contents, errors });
  } else if (!write) {
    const text = joined(files.map(({ content = "" }) => content));
    process.stdout.write(process.stdout.isTTY ? printableLines(text) : text);
  }
  return errors.length > 0 ? EXIT.failed : EXIT.clean;
}

/** One stream that kubectl can apply: JSON after JSON, or YAML documents. */
function joined(contents: string[]): string {
  if (contents.length < 2) return contents.join("");
  const json = contents.map(jsonDocuments);
  const parts = contents.flatMap((content, at) => json[at]?.map(({ text }) => text) ?? content);
  const ended = parts.map((part) => (part.endsWith("\n") ? part : `${part}\n`));
  // kubectl takes a stream that starts with a brace for JSON to its end.
  return json.every(Boolean) ? ended.join("") : ended.map((part) => `---\n${part}`).join("");
}
