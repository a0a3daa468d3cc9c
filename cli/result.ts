import { Document, Scalar, visit } from "yaml";
import { printableLines, printJson } from "./output";

export const FORMATS = ["table", "json", "yaml"] as const;
export type Format = (typeof FORMATS)[number];

/** Prints `data` for -o json and -o yaml, and otherwise calls `printText`. */
export function printResult(format: Format, data: object, printText: () => void): void {
  if (format === "table") printText();
  else if (format === "json") printJson(data);
  else process.stdout.write(printableLines(asYaml(data)));
}

function asYaml(data: object): string {
  // Kubernetes's tools read YAML 1.1, in which a bare `no` is false.
  const document = new Document(data, { version: "1.1", aliasDuplicateObjects: false });
  visit(document, {
    Scalar(_, node) {
      // Only between double quotes does an escape stand for its character.
      const text = String(node.value);
      if (printableLines(text) !== text) node.type = Scalar.QUOTE_DOUBLE;
    },
  });
  return document.toString({ lineWidth: 0 });
}
