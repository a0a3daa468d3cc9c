import { asYaml } from "./as-yaml";
import { printableLines, printJson } from "./print";

export const FORMATS = ["table", "json", "yaml"] as const;
export type Format = (typeof FORMATS)[number];

/** Prints `data` for -o json and -o yaml, and otherwise calls `printText`. */
export function printResult(format: Format, data: object, printText: () => void): void {
  if (format === "table") printText();
  else if (format === "json") printJson(data);
  else process.stdout.write(printableLines(asYaml(data)));
}
