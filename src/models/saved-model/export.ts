// Writes a trained model as a TensorFlow SavedModel. It needs neither Python nor TensorFlow.js.
//
//   await exportSavedModel("poet", "poet/saved_model", { beamSize: 1 });
import { realpathSync } from "node:fs";
import { checkOptions } from "../../dataset/arguments.js";
import { snakeCase } from "../../problem/registry/class-names.js";
import { UsageError } from "../../support/errors.js";
import { resolvePath, unlessMissing } from "../../support/files.js";
import { showValue } from "../../support/format.js";
import { Codec } from "../data/codec.js";
import { savedTokenizers } from "../data/saved-codec.js";
import { predictSettings, type PredictOptions, type PredictSettings } from "../decoding/options.js";
import { ModelError } from "../errors.js";
import { savedHparams } from "../load-model.js";
import type { Hparams } from "../network/hparams.js";
import { modelRegistry, type Task } from "../network/model.js";
import { findModelFolder } from "../saved/checkpoints.js";
import { WEIGHTS_FILE, readArrays, readDescription, readVocabularyFiles } from "../saved/model-folder.js";
import { writeWholeFolder } from "../saved/whole-folder.js";
import type { Overrides } from "../settings.js";
import { checkReplaceable, descriptionFile, vocabularyAssets } from "./assets.js";
import { Graph } from "./format/graph.js";
import { Variables, savedModelFiles } from "./format/saved-model.js";
import { Layers } from "./graphs/layers.js";
import { EXPORTED_MODELS, buildSignature } from "./graphs/signature.js";

/** TensorFlow Serving calls the second if a request names none. */
const SIGNATURE_NAMES = ["translate", "serving_default"];
const SEARCH_SETTINGS = ["beamSize", "alpha", "extraLength", "returnBeams", "maxInputSize"] as const;

/** What {@link exportSavedModel} wrote. */
export interface ExportedSavedModel {
  /** The SavedModel's folder. */
  folder: string;
  /** The checkpoint or export that it was made from. */
  source: string;
  /** What its caller should know, such as how the copy of the tokenizer for `transformers` can differ from ours. */
  notes: string[];
}

function checkBuiltIn(name: string, source: string): void {
  if (EXPORTED_MODELS.includes(name) && modelRegistry.find(name) === modelRegistry.findBuiltIn(name)) return;
  throw new ModelError(
    `${source} holds the model "${name}", whose code is your own and cannot be put into a SavedModel. Only the ` +
      `built-in ${EXPORTED_MODELS.join(", ")} can. Use this model with t2t-decoder or loadModel.`,
  );
}

/** The settings that the graph follows. Any other must have its default. */
function settingsInGraph(settings: PredictSettings, { kind }: Task): Partial<PredictSettings> {
  const used: readonly string[] = kind === "class" ? [] : SEARCH_SETTINGS;
  const defaults = predictSettings({});
  const names = Object.keys(settings) as (keyof PredictSettings)[];
  const unused = names.find((name) => !used.includes(name) && settings[name] !== defaults[name]);
  if (unused === undefined) return Object.fromEntries(Object.entries(settings).filter(([name]) => used.includes(name)));
  const why =
    kind === "class"
      ? "A classifier does not search, and its SavedModel gives every class's probability."
      : `It does not sample, and its caller makes the batches. It takes ${used.map(snakeCase).join(", ")}.`;
  throw new UsageError(`A SavedModel has no use for the decode hparam ${snakeCase(unused)}. ${why}`);
}

/** As `exportSavedModel`, but the decode hparams may also be a flag's text. */
export function writeSavedModel(modelFolder: string, outFolder: string, overrides?: Overrides): ExportedSavedModel {
  const settings = predictSettings(overrides);
  const source = findModelFolder(resolvePath(modelFolder));
  const description = readDescription(source);
  const { problem, model, step, task, text } = description;
  checkBuiltIn(model, source);
  const decodeHparams = settingsInGraph(settings, task);
  const folder = unlessMissing(() => realpathSync(resolvePath(outFolder))) ?? resolvePath(outFolder);
  checkReplaceable(folder);

  const vocabulary = readVocabularyFiles(source, description);
  const tokenizers = savedTokenizers(source, description);
  const { specialIds, startIds } = new Codec(text, tokenizers.main);
  const graph = new Graph();
  const variables = new Variables(graph);
  const layers = new Layers(variables, readArrays(source, description, WEIGHTS_FILE));
  const hparams = savedHparams(description) as unknown as Hparams;
  const signature = buildSignature(graph, { name: model, hparams, task, layers, specialIds, startIds, settings });

  const assets = vocabularyAssets(text, vocabulary, tokenizers);
  const files = new Map([...savedModelFiles(graph, variables, signature, SIGNATURE_NAMES), ...assets.files]);
  const facts = {
    problem,
    model,
    step,
    task,
    text,
    padId: specialIds.padId ?? -1,
    endId: specialIds.endId,
    decodeHparams,
  };
  files.set(...descriptionFile(facts, [...files.keys()]));
  writeWholeFolder(folder, files);
  const preprocessing = text.isPreprocessed
    ? [`Its inputs must first go through the preprocessExample of ${problem}.`]
    : [];
  return { folder, source, notes: [...assets.notes, ...preprocessing] };
}

/**
 * Writes an export, a checkpoint, or the latest checkpoint of an output folder as a SavedModel that TensorFlow opens.
 * The search is part of its graph, so its settings are fixed here. `outFolder` must be new, empty, or an earlier result.
 */
export async function exportSavedModel(
  modelFolder: string,
  outFolder: string,
  options: Pick<PredictOptions, "beamSize" | "alpha" | "extraLength" | "returnBeams" | "maxInputSize"> = {},
): Promise<ExportedSavedModel> {
  for (const path of [modelFolder, outFolder]) {
    if (typeof path !== "string" || path === "")
      throw new UsageError(`exportSavedModel takes the paths of two folders, not ${showValue(path)}.`);
  }
  return writeSavedModel(modelFolder, outFolder, checkOptions("exportSavedModel", options, SEARCH_SETTINGS));
}
