// What each name in a mixture stands for: a mixture within it, a problem to generate, or data that is there.
import type { RateTree } from "../../dataset/mixtures/rates.js";
import { datasetNames, hasFlatDataset, tfdsFolderOf } from "../../dataset/open/open.js";
import { IncompleteDatasetError } from "../../manifest/errors.js";
import type { Manifest } from "../../manifest/manifest.js";
import { parseProblemName } from "../../manifest/problem-names.js";
import { defineProblem, type Definition, type SettingOverrides } from "../../problem/definition.js";
import { ProblemError } from "../../problem/errors.js";
import type { Problem } from "../../problem/kinds/problem.js";
import { TextProblem } from "../../problem/kinds/text-problem.js";
import { dataNameOf, laterMember } from "../../problem/overrides.js";
import { mixtureError } from "../../problem/mixtures/checks.js";
import { Mixture, weightsOf } from "../../problem/mixtures/mixture.js";
import {
  listProblems,
  loadCatalogue,
  problemRegistry,
  splitRegisteredName,
  toProblem,
} from "../../problem/registry/problem-registry.js";
import { showValue } from "../../support/format.js";
import { didYouMean } from "../../support/suggest.js";
import type { RunOptions } from "../options.js";
import { previousManifest } from "../publish/home.js";
import { recipeChanges, recipeSettings } from "../publish/recipe.js";
import { notATextProblem, preprocessedPart } from "./part-data.js";

export interface FoundPart {
  name: string;
  /** The name that its data goes by, which `datasetFilename` may make another. */
  dataName: string;
  /** Set if it is to be generated, or checked to be current. */
  job?: { problem: Problem; definition: Definition };
  /** Whether the data folder has it. */
  isStored: boolean;
  /** Why a problem's data is taken as it is. */
  notice?: string;
}

/** A mixture that has only these is nothing but rates. Any other is written first, and then is a dataset like any. */
const RATE_OPTIONS = ["parts", "temperature", "rateCap", "description"];

function registeredProblem(name: string): Problem | undefined {
  const { registered, suffix } = splitRegisteredName(name);
  // A version, as in name:1.0.0, names a folder in TensorFlow Datasets' layout.
  return suffix === "" && problemRegistry.find(registered) ? toProblem(name) : undefined;
}

/** `around` has the names of the mixtures that this one is within. */
export async function rateTreeOf({ name, options }: Mixture, around: string[] = []): Promise<RateTree> {
  const chain = [...around, name];
  const weights = weightsOf(options);
  await loadCatalogue(weights.map(([part]) => part));
  const parts: RateTree["parts"] = [];
  for (const [part, weight] of weights) {
    if (chain.includes(splitRegisteredName(part).registered))
      throw mixtureError(
        chain[0],
        `it would be a part of itself (${[...chain, part].join(", ")}). Give it another name`,
      );
    const problem = registeredProblem(part);
    const within = problem instanceof Mixture ? await rateTreeOf(problem, chain) : undefined;
    const isOnlyRates =
      problem instanceof Mixture &&
      problem.name === part &&
      Object.entries(problem.options).every(([option, value]) => RATE_OPTIONS.includes(option) || value === undefined);
    parts.push({ name: part, weight, within: isOnlyRates ? within : undefined });
  }
  return { parts, temperature: options.temperature, rateCap: options.rateCap };
}

function storedManifest(definition: Definition, options: RunOptions): Manifest | "incomplete" | undefined {
  try {
    return previousManifest(definition, options);
  } catch (error) {
    if (error instanceof IncompleteDatasetError) return "incomplete";
    throw error;
  }
}

/** `settings` and `options` are those that a problem is generated with. */
export function findPart(mixture: string, name: string, settings: SettingOverrides, options: RunOptions): FoundPart {
  const { dataDir } = options;
  const registered = registeredProblem(name);
  const problem = registered instanceof TextProblem || registered instanceof Mixture ? registered : undefined;
  const dataName = problem ? dataNameOf(problem) + name.slice(problem.name.length) : name;
  const isStored = hasFlatDataset(dataDir, dataName) || tfdsFolderOf(dataDir, dataName) !== undefined;
  const found = { name, dataName, isStored };
  if (!problem) {
    if (isStored) return found;
    if (problemRegistry.find(splitRegisteredName(name).registered)) throw notATextProblem(mixture, name);
    const stored = datasetNames(dataDir);
    const advice =
      didYouMean(name, [...stored, ...listProblems()]) +
      ` To make a part of your own files, run t2t-datagen --from=FILES --problem=${parseProblemName(name).base} first.`;
    throw new ProblemError(
      `Mixture ${mixture}: ${showValue(name)} is no problem, and no dataset in ${dataDir}.${advice}`,
    );
  }
  const definition = defineProblem(problem, settings);
  if (laterMember(problem, "preprocessExample")) throw preprocessedPart(mixture, name);
  const generated = { ...found, job: { problem, definition } };
  if (problem instanceof Mixture) return generated;

  // Data that was made with flags of its own is not the problem's to replace.
  const previous = storedManifest(definition, options);
  if (!isStored || previous === "incomplete") return generated;
  const before = previous?.recipe.settings;
  const now = recipeSettings(definition, options);
  if (before && settings.tokenizer !== undefined && before.tokenizer !== now.tokenizer) return generated;
  const onlySettings = { code: {}, sourceVersions: {} };
  const [change] = before
    ? recipeChanges({ ...onlySettings, settings: before }, { ...onlySettings, settings: now })
    : ["it is in another format or layout, or another tool wrote it"];
  if (change === undefined) return generated;
  const notice =
    `The part ${name} is taken as it is, and is not checked against its inputs, since the problem would now write ` +
    `other data (${change}). To make it anew, run t2t-datagen --problem=${problem.name}.`;
  return { ...found, notice };
}
