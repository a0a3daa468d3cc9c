import { asYaml } from "./as-yaml";
import { asPlainText, printableLines, printJson } from "./print";

export const FORMATS = ["table", "wide", "json", "yaml"] as const;
export type Format = (typeof FORMATS)[number];

export const isText = (format: Format): boolean => format === "table" || format === "wide";

/** Prints `data` for -o json and -o yaml, and otherwise calls `printText`. */
export function printResult(format: Format, data: object, printText: () => void): void {
  if (isText(format)) printText();
  else if (format === "json") printJson(data);
  else process.stdout.write(printableLines(asYaml(JSON.parse(asPlainText(JSON.stringify(data))))));
}
