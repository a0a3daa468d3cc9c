import { z } from "zod";
import { BINARY_UNITS, DECIMAL_UNITS, parseQuantity, QUANTITY } from "../../../core/quantity";
import { matching, scalar, spelledAs, tidied } from "./basic";

const UNITS = [...DECIMAL_UNITS, ...BINARY_UNITS];

/** 1.5Ti becomes 1536Gi, as the API server would store it. */
function withoutFraction(number: number, unit: string): string {
  const [units, step] = BINARY_UNITS.includes(unit) ? [BINARY_UNITS, 1024] : [DECIMAL_UNITS, 1000];
  const smaller = units[units.indexOf(unit) - 1];
  if (Number.isInteger(number) || smaller === undefined) return `${Math.ceil(number)}${unit}`;
  return withoutFraction(Number((number * step).toPrecision(15)), smaller);
}

function tidyMemory(text: string): string {
  const [, number, typed = ""] = QUANTITY.exec(text) ?? [];
  // To Kubernetes 512m is half a byte. It is not guessed to mean 512M or 512Mi.
  if (!number || typed === "m") return text;
  const unit = spelledAs(UNITS, typed.replace(/b$/i, ""));
  return UNITS.includes(unit) ? withoutFraction(Number(number), unit) : text;
}

const MEMORY = "an amount of 1Mi or more, with its unit, such as 512Mi, 128G or 1.5Ti";
export const memory = scalar(
  tidied(
    tidyMemory,
    z
      .string(MEMORY)
      .refine((text) => parseQuantity(text) >= 2 ** 20 && parseQuantity(text) < 2 ** 63, MEMORY),
  ),
);

const MAX_CPUS = 100_000;
const CPU = `a number of CPUs up to ${MAX_CPUS}, such as 2, 0.5 or 500m`;

export const cpu = scalar(
  tidied(
    (text) => text.replaceAll(" ", ""),
    z.string(CPU).refine((text) => parseQuantity(text) <= MAX_CPUS && !/^\+?0+m?$/.test(text), CPU),
  ),
);

export const cpuCount = cpu
  .transform((text) => Number(parseQuantity(text).toFixed(3)))
  .refine((count) => count >= 1, "at least 1 CPU");

/** Go's durations have no days. */
const tidyDuration = (text: string): string =>
  text
    .toLowerCase()
    .replaceAll(" ", "")
    .replace(/^(\d+)d$/, (_, days) => `${days * 24}h`)
    .replace(/^never$/, "Never")
    .replace(/^0$/, "0s");

export const duration = scalar(
  matching(/^((\d+[smh])+|Never)$/, "a duration such as 30s, 5m or 720h, or Never", tidyDuration),
);

export const hoursAndMinutes = matching(
  /^(\d+h|\d+m|\d+h\d+m)(0s)?$/,
  "hours and minutes such as 8h or 1h30m",
  tidyDuration,
);
