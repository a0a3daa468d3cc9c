import type { Command } from "commander";
import type { ExitCode } from "../output/print";

/** Adds a command with its help text and examples. */
export type AddCommand = (verb: string, description: string, examples: string[]) => Command;

/** Takes a command's exit code. */
export type Finish = (code: ExitCode) => void;
