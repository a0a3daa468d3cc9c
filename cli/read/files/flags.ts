import { repeated } from "../../commands/arguments";

export const FILES = ["<file...>", "YAML or JSON files, folders, or - for standard input"] as const;
export const EXCLUDE = [
  "--exclude <pattern>",
  "leave out such files or folders, as in templates or 'charts/**/*.yaml'; can be repeated",
  repeated,
] as const;
