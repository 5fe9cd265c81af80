// What a run starts from: the latest checkpoint, if it fits the data and the options, or else nothing.
import { isDeepStrictEqual } from "node:util";
import { snakeCase } from "../../problem/registry/class-names.js";
import { UsageError } from "../../support/errors.js";
import "../architectures/index.js";
import type { TrainingData } from "../data/training-data.js";
import { ModelError } from "../errors.js";
import { savedHparams } from "../load-model.js";
import { hparamsRegistry, onlyShapesTraining, resolveHparams, valuesOf } from "../network/hparams.js";
import { modelRegistry } from "../network/model.js";
import type { NamedArrays } from "../network/weights.js";

import {
  OPTIMIZER_FILE,
  WEIGHTS_FILE,
  hashOf,
  readArrays,
  readDescription,
  vocabularyFilesOf,
  type ModelDescription,
  type ModelFacts,
  type Place,
} from "../saved/model-folder.js";
import type { TrainOptions } from "./options.js";

const START_ANEW = "To train a new model, name another --output_dir.";

export type Choice = Pick<ModelFacts, "model" | "hparamsSet" | "hparams">;

export interface Start {
  facts: ModelFacts & { place: Place };
  checkpoint?: { folder: string; weights: NamedArrays; optimizer?: NamedArrays };
}

/** The model and its hparams: as the options say, or else as in the checkpoint. */
export function chooseModel(
  options: Pick<TrainOptions, "model" | "hparamsSet" | "hparams">,
  saved?: ModelDescription,
): Choice {
  const model = options.model ?? saved?.model ?? "transformer";
  const { defaultHparams } = modelRegistry.get(model).value;
  if (options.hparamsSet === undefined) {
    const ownName = hparamsRegistry.all().find(({ value }) => value === defaultHparams)?.name;
    const isResumed = saved?.model === model;
    return {
      model,
      hparamsSet: isResumed ? saved.hparamsSet : (ownName ?? snakeCase(defaultHparams.name)),
      hparams: resolveHparams(isResumed ? savedHparams(saved) : valuesOf(defaultHparams), options.hparams),
    };
  }
  const { hparamsSet } = options;
  const needed = Object.keys(valuesOf(defaultHparams));
  const values = valuesOf(hparamsRegistry.get(hparamsSet).value);
  const lacking = needed.find((name) => !(name in values));
  if (lacking === undefined) return { model, hparamsSet, hparams: resolveHparams(values, options.hparams) };
  const fitting = hparamsRegistry.all().filter(({ value }) => needed.every((name) => name in valuesOf(value)));
  throw new UsageError(
    `The model ${model} needs ${snakeCase(lacking)}, which ${hparamsSet} lacks. Name that set's --model, leave out --hparams_set` +
      `${fitting.length > 0 ? `, or name one of: ${fitting.map(({ name }) => name).join(", ")}` : ""}.`,
  );
}

/** The hparams that decide an epoch's batches, together with the data, the split and the seed. */
const BATCHING = [
  "batchSize",
  "useFixedBatchSize",
  "maxLength",
  "shuffleBufferSize",
  "maxInputSeqLength",
  "maxTargetSeqLength",
];

export function findStart(
  folder: string | undefined,
  data: TrainingData,
  options: TrainOptions,
  onNotice: (message: string) => void,
  warmModel?: ModelDescription,
): Start {
  const ofData = { problem: data.name, task: data.task, text: data.codec.format };
  if (folder === undefined)
    return { facts: { ...ofData, ...chooseModel(options, warmModel), step: 0, place: placeFrom({}, options) } };

  const saved = readDescription(folder);
  const trains = options.schedule !== "evaluate";
  if (trains && !saved.place)
    throw new ModelError(`${folder} is an export, and has no optimizer to go on with. ${START_ANEW}`);
  refuseOtherData(folder, saved, data, `Name the data that it was trained on. ${START_ANEW}`);
  const choice = chooseModel(options, saved);
  const advice = `To go on, leave out --model, --hparams_set and --hparams. ${START_ANEW}`;
  refuseOtherModel(folder, saved, choice, advice).forEach(onNotice);

  const isSameData = saved.problem === data.name;
  const before = (isSameData ? saved.place : { seed: saved.place?.seed }) ?? {};
  const place = placeFrom(before, options);
  if (trains && !isSameData)
    onNotice(`${folder} was trained on ${saved.problem}, and now gets ${data.name}, from its first epoch.`);
  if (!isSameData || place.evalSplit !== saved.place?.evalSplit) place.evalDataSince = saved.step + 1;
  const isSameOrder =
    place.seed === saved.place?.seed &&
    (place.trainSplit ?? "train") === (saved.place.trainSplit ?? "train") &&
    BATCHING.every((name) => choice.hparams[name] === savedHparams(saved)[name]);
  if (trains && place.batch > 0 && !isSameOrder) {
    onNotice(`The batches are not those of the earlier run, so epoch ${place.epoch + 1} starts again.`);
    place.batch = 0;
  }
  const weights = readArrays(folder, saved, WEIGHTS_FILE);
  const optimizer = trains ? readArrays(folder, saved, OPTIMIZER_FILE) : undefined;
  return { facts: { ...ofData, ...choice, step: saved.step, place }, checkpoint: { folder, weights, optimizer } };
}

function placeFrom(before: Partial<Place>, options: TrainOptions): Place {
  const { randomSeed: seed = before.seed ?? 0, trainSplit = before.trainSplit, evalSplit = before.evalSplit } = options;
  const { epoch = 0, batch = 0, unmeasured, evalDataSince } = before;
  return { seed, epoch, batch, trainSplit, evalSplit, unmeasured, evalDataSince };
}

/** Returns a sentence for each change that does no harm. */
export function refuseOtherModel(folder: string, saved: ModelDescription, choice: Choice, advice: string): string[] {
  if (choice.model !== saved.model)
    throw new ModelError(`${folder} holds the model ${saved.model}, not ${choice.model}. ${advice}`);
  return Object.entries(savedHparams(saved)).flatMap(([name, before]) => {
    const now = choice.hparams[name] ?? before;
    if (now === before) return [];
    const change = `${snakeCase(name)} was ${before} in ${folder}, and is now ${now}.`;
    if (onlyShapesTraining(name)) return change;
    throw new ModelError(`${change} ${advice}`);
  });
}

export function hasSameVocabulary(saved: ModelDescription, data: TrainingData): boolean {
  const hashes = new Map([...data.vocabulary].map(([name, content]) => [name, hashOf([content])]));
  const savedHashes = new Map(vocabularyFilesOf(saved).map((name) => [name, saved.files[name]]));
  const { vocabType, tokenizerOptions, inputVocabulary } = data.codec.format;
  const isSameKind =
    saved.text.vocabType === vocabType &&
    isDeepStrictEqual(saved.text.tokenizerOptions, tokenizerOptions) &&
    saved.text.inputVocabulary?.vocabType === inputVocabulary?.vocabType;
  return isSameKind && isDeepStrictEqual(hashes, savedHashes);
}

export function refuseOtherData(folder: string, saved: ModelDescription, data: TrainingData, advice: string): void {
  if (!hasSameVocabulary(saved, data)) {
    throw new ModelError(
      `${folder} was trained with another vocabulary than the one that ${data.name} has now, so their ids mean ` +
        `different things. ${advice}`,
    );
  }
  if (!isDeepStrictEqual(saved.task, { ...data.task, labels: [...data.task.labels] }))
    throw new ModelError(`${folder} was trained for other targets or classes than ${data.name} has. ${advice}`);
}
