// How a filter is written, as in `gopher_quality:min_words=20,max_hash_ratio=off`, and how its settings are read.
import { UsageError } from "../support/errors.js";
import { showValue } from "../support/format.js";
import { didYouMean } from "../support/suggest.js";
import type { StepChoice, StepSettings } from "./step.js";

export const filterName = (text: string): string => text.split(":", 1)[0].trim().replaceAll("-", "_");

export function filterError(filter: string, problem: string): UsageError {
  return new UsageError(`The filter ${filter} ${problem}`);
}

/** An item with no `=` belongs to the value before it, so that `keep=en,de` is a list. */
export function parseFilter(text: string): StepChoice {
  const name = filterName(text);
  const items = text.includes(":") ? text.slice(text.indexOf(":") + 1).split(/,(?=[^,]*=)/) : [];
  const settings = new Map<string, string>();
  for (const item of items) {
    const [, written, value] = /^([^=]+)=\s*(\S.*)$/s.exec(item) ?? [];
    if (!value) throw filterError(name, `takes settings as in ${name}:NAME=VALUE,NAME=VALUE, not ${showValue(item)}.`);
    const key = written.trim().replaceAll("-", "_");
    if (settings.has(key)) throw filterError(name, `is given ${showValue(key)} twice.`);
    settings.set(key, value.trim());
  }
  return { name, settings: Object.fromEntries(settings) };
}

type Value = number | boolean | string;

/** A limit's name starts with `min_` or `max_`, and ends in `_share` if it is a part of a whole. */
function readLimit(filter: string, key: string, text: string): number {
  if (text === "off") return key.startsWith("max_") ? Infinity : 0;
  const isShare = key.endsWith("_share");
  const value = Number(text);
  if (value >= 0 && (isShare ? value <= 1 : Number.isFinite(value))) return value;
  const wanted = isShare ? "a number from 0 to 1" : "a number of 0 or more";
  throw filterError(filter, `takes ${wanted} or "off" for ${key}, not ${showValue(text)}.`);
}

function readSwitch(filter: string, key: string, text: string): boolean {
  if (["true", "on"].includes(text)) return true;
  if (["false", "off"].includes(text)) return false;
  throw filterError(filter, `takes true or false for ${key}, not ${showValue(text)}.`);
}

/** The defaults, with the given settings in their place. Each default's type says how its setting is read. */
export function readSettings<Settings extends Record<string, Value>>(
  filter: string,
  given: StepSettings,
  defaults: Settings,
): Settings {
  const settings: Record<string, Value> = { ...defaults };
  const known = Object.keys(defaults);
  for (const [key, value] of Object.entries(given)) {
    if (!known.includes(key)) {
      const advice = didYouMean(key, known) || ` It has ${known.join(", ")}.`;
      throw filterError(filter, `has no setting ${showValue(key)}.${advice}`);
    }
    const text = String(value);
    if (typeof defaults[key] === "number") settings[key] = readLimit(filter, key, text);
    else if (typeof defaults[key] === "boolean") settings[key] = readSwitch(filter, key, text);
    else settings[key] = text;
  }
  for (const least of known.filter((key) => key.startsWith("min_"))) {
    const most = least.replace("min_", "max_");
    if (settings[least] > settings[most])
      throw filterError(
        filter,
        `would drop everything: ${least} is ${settings[least]}, and ${most} is ${settings[most]}.`,
      );
  }
  return settings as Settings;
}
