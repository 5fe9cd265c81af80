// Named values that a user overrides as "hidden_size=128,num_heads=4" or as { hiddenSize: 128 }.
import { snakeCase } from "../problem/registry/class-names.js";
import { UsageError } from "../support/errors.js";
import { showValue } from "../support/format.js";
import { didYouMean } from "../support/suggest.js";

export type Settings = Record<string, number | string | boolean>;
export type Overrides = string | object;

function pairsIn(text: string, noun: string): [string, string][] {
  const items = text.split(",").filter((item) => item.trim() !== "");
  return items.map((item) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(item) ?? [];
    if (name === undefined) throw new UsageError(`Each ${noun} is written NAME=VALUE, and "${item}" is not.`);
    return [name.trim(), value.trim()];
  });
}

function parsed(text: string, like: Settings[string]): unknown {
  if (typeof like === "number") return text === "" || Number.isNaN(Number(text)) ? text : Number(text);
  if (typeof like === "boolean" && /^(true|1)$/i.test(text)) return true;
  if (typeof like === "boolean" && /^(false|0)$/i.test(text)) return false;
  return text;
}

/** Each override must name one of `values`, and have its type. */
export function withOverrides<S extends Settings>(values: S, overrides: Overrides | undefined, noun: string): S {
  const result: Settings = { ...values };
  const names = Object.keys(values);
  const isText = typeof overrides === "string";
  for (const [typed, given] of isText ? pairsIn(overrides, noun) : Object.entries(overrides ?? {})) {
    const name = names.find((each) => each === typed || snakeCase(each) === typed);
    if (name === undefined) {
      if (typed === "sampling_method") throw new UsageError("To sample, pass --decode_hparams=sampling_temp=1.");
      const spelled = isText ? names.map(snakeCase) : names;
      throw new UsageError(
        `There is no ${noun} "${typed}".${didYouMean(typed, spelled) || ` There are: ${spelled.join(", ")}.`}`,
      );
    }
    const value: unknown = isText ? parsed(given as string, values[name]) : (given ?? values[name]);
    if (typeof value !== typeof values[name] || (typeof value === "number" && !Number.isFinite(value)))
      throw new UsageError(`The ${noun} ${typed} takes a ${typeof values[name]}, not ${showValue(given)}.`);
    result[name] = value as Settings[string];
  }
  return result as S;
}

const RANGES = {
  positive: { wanted: "a whole number from 1 up", holds: (value: number) => Number.isSafeInteger(value) && value > 0 },
  whole: { wanted: "a whole number from 0 up", holds: (value: number) => Number.isSafeInteger(value) && value >= 0 },
  notNegative: { wanted: "0 or more", holds: (value: number) => value >= 0 },
  share: { wanted: "from 0 to below 1", holds: (value: number) => value >= 0 && value < 1 },
};

export function checkRanges(values: object, ranges: Partial<Record<keyof typeof RANGES, string[]>>): void {
  for (const [range, names] of Object.entries(ranges)) {
    const { wanted, holds } = RANGES[range as keyof typeof RANGES];
    for (const name of names) {
      const value = (values as Settings)[name];
      if (typeof value === "number" && holds(value)) continue;
      throw new UsageError(`${snakeCase(name)} must be ${wanted}, not ${showValue(value)}.`);
    }
  }
}
