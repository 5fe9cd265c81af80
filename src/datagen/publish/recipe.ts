// A recipe is all that a dataset depends on, but for its input files. The manifest holds it.
import { isDeepStrictEqual } from "node:util";
import type { Manifest, Recipe } from "../../manifest/manifest.js";
import type { Json, ProblemContext } from "../../problem/context.js";
import type { Definition } from "../../problem/definition.js";
import { ProblemError, runUserCode } from "../../problem/errors.js";
import { TextProblem } from "../../problem/kinds/text-problem.js";
import { codeFingerprint, readsBeforeRun, stateFingerprint } from "../../problem/loading/code-fingerprint.js";
import type { ProblemRequest } from "../../problem/loading/request.js";
import { vocabularyOwner } from "../../problem/vocabulary-definition.js";
import { showValue } from "../../support/format.js";
import { asJson } from "../../support/json.js";
import type { RunOptions } from "../options.js";
import { pipelineOf } from "../pipelines.js";

/** A setting that is not set is left out, so that a release with a new setting finds older data current. */
export function recipeSettings(definition: Definition, options: RunOptions): Recipe["settings"] {
  const { maxCases, encoding, onError, manualDir } = options;
  const own = pipelineOf(definition).recipeSettings(definition, options);
  return asJson({ ...own, info: definition.tfdsInfo, maxCases, encoding, onError, manualDir }) as Recipe["settings"];
}

export async function makeRecipe(
  { problem, caller, madeByCaller, locator }: ProblemRequest,
  definition: Definition,
  options: RunOptions,
  context: ProblemContext,
  previous: Manifest | undefined,
): Promise<Recipe> {
  const recipe: Recipe = { settings: recipeSettings(definition, options), code: {}, sourceVersions: {} };
  if (madeByCaller === "problem") recipe.code = stateFingerprint(problem);
  for (const each of new Set([problem, problem instanceof TextProblem ? vocabularyOwner(problem) : problem])) {
    if (!locator) Object.assign(recipe.code, codeFingerprint(each, caller));
    readsBeforeRun(each).forEach(context.dependsOn);
    if (!each.sourceVersion) continue;
    const version: unknown = await runUserCode(`Problem ${each.name}: sourceVersion failed`, () =>
      each.sourceVersion!(context, previous?.recipe.sourceVersions[each.name]),
    );
    if (typeof version !== "string") {
      throw new ProblemError(`Problem ${each.name}: sourceVersion must return a string, not ${showValue(version)}.`);
    }
    recipe.sourceVersions[each.name] = version;
  }
  return recipe;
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
      // A job learns only as it runs whether this is a part of its recipe. ./memory-setting.ts compares it.
      .filter((name) => name !== "maxMemory")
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
