import { isDeepStrictEqual } from "node:util";
import type { Json } from "../../problem/context.js";
import type { Definition } from "../../problem/definition.js";
import { showValue } from "../../support/format.js";
import type { Recipe } from "../../manifest/manifest.js";
import type { RunOptions } from "../options.js";

/** The settings and options that shape the output. Those that are not set are left out. */
export function recipeSettings(
  { settings, vocabulary, fields, tfds, isKeyed, fixedShards }: Definition,
  options: RunOptions,
): Recipe["settings"] {
  const { fields: _, owner, source, ...vocabularySettings } = vocabulary ?? {};
  const { seed, maxCases, encoding, onError, manualDir } = options;
  const all = isKeyed
    ? { fixedShards, info: tfds!.info }
    : {
        ...settings,
        ...vocabularySettings,
        vocabOwner: owner,
        vocabSource: source,
        fields,
        randomSeed: seed,
        info: tfds?.info,
      };
  return JSON.parse(JSON.stringify({ ...all, maxCases, encoding, onError, manualDir })) as Record<string, Json>;
}

/** For settings that are too large to show. */
const PHRASES: Record<string, string> = {
  fields: "the prefixes, classes or kind of the problem changed",
  info: "the dataset's description changed",
};

function changedKeys<T>(before: Record<string, T>, now: Record<string, T>): string[] {
  return Object.keys({ ...before, ...now }).filter((key) => !isDeepStrictEqual(before[key], now[key]));
}

/** A phrase for each difference. */
export function recipeChanges(before: Recipe, now: Recipe): string[] {
  const show = (value: Json | undefined): string =>
    value === undefined ? "unset" : showValue(value).replace(/^"(-?\d+)"$/, "$1");
  return [
    ...changedKeys(before.settings, now.settings)
      // Files once fetched by hand need not be named on every run. They are still checked, as inputs.
      .filter((name) => name !== "manualDir" || now.settings.manualDir !== undefined)
      .map(
        (name) => PHRASES[name] ?? `${name} changed from ${show(before.settings[name])} to ${show(now.settings[name])}`,
      ),
    ...changedKeys(before.code, now.code).map((file) => `the problem's source changed (${file})`),
    ...changedKeys(before.sourceVersions, now.sourceVersions).map(
      (name) =>
        `the source of ${name} changed from ${show(before.sourceVersions[name])} to ${show(now.sourceVersions[name])}`,
    ),
  ];
}
