// What a stored dataset is to a model: a task, a way to encode text, and examples of ids.
import { isDeepStrictEqual } from "node:util";
import { describingProblem } from "../../builder/problem-vocabulary.js";
import { readManifest } from "../../manifest/manifest.js";
import type { AnyExample } from "../../dataset/read/as-dataset.js";
import type { Dataset } from "../../dataset/operators/dataset.js";
import { prepared, type PreparedDataset } from "../../dataset/read/prepared.js";
import { shardRangesOf, type ShardRange } from "../../dataset/read/shard-ranges.js";
import { vocabularyOfFeature, type StoredDataset } from "../../dataset/open/stored-dataset.js";
import { ClassLabel, FeaturesDict, Text } from "../../features/index.js";
import type { NdArray } from "../../features/tensors/nd-array.js";
import type { Field } from "../../problem/fields.js";
import { parseProblemName } from "../../manifest/problem-names.js";
import type { StoredVocabulary } from "../../tokenizers/stored.js";
import { ModelError } from "../errors.js";
import type { Task } from "../network/model.js";
import { bareIdsOf } from "./bare-ids.js";
import { Codec, type TextFormat } from "./codec.js";
import {
  filesOfEncoder,
  filesOfTokenizer,
  joinVocabularyFiles,
  loadVocabulary,
  vocabularyFormatOf,
  type VocabularyFiles,
} from "./vocabulary.js";
import { LOSS_MASK } from "../../formats/shard-format.js";
import type { ReadingHparams } from "../../manifest/reading.js";
import { specialIdsOf } from "../network/special-ids.js";

/**
 * Named as stored: `inputs`, `targets`, in a pack their `_segmentation` and `_position`, and `targets_loss_mask` if the
 * data has one. A label is `targets[0]`.
 */
export type IdExample = Record<string, Int32Array>;

export interface TrainingData {
  name: string;
  task: Task;
  codec: Codec;
  vocabulary: VocabularyFiles;
  splitNames: string[];
  /** What had to be assumed, beyond the notes of the stored dataset. */
  notes: string[];
  /** Set if the examples are packs. It is Infinity if the data does not say. */
  packedLength?: number;
  /** Whether two splits or slices have an example in common. */
  overlap(split: string, other: string): boolean;
  /** A seed stands for training. With one, the shards are read in an order that depends on it and on the epoch, unless they follow a schedule. */
  examples(split: string, seed?: number, limits?: ReadingHparams): Dataset<IdExample>;
}

type Reading = Pick<TrainingData, "task" | "codec" | "vocabulary"> & { idsOf(example: AnyExample): IdExample };

export async function trainingDataOf(given: StoredDataset): Promise<TrainingData> {
  const bareIds = bareIdsOf(given);
  const stored = bareIds?.stored ?? given;
  const dataset = prepared(stored);
  const { idsOf, ...reading } = stored.connector
    ? builderReading(stored, dataset)
    : await problemReading(stored, dataset);
  return {
    ...reading,
    name: stored.problem ?? stored.name,
    notes: bareIds ? [bareIds.notice] : [],
    splitNames: stored.splits.map(({ name }) => name),
    packedLength: stored.isPacked ? ((settingsOf(stored)?.packedLength as number | undefined) ?? Infinity) : undefined,
    overlap(split, other) {
      const rangesByPath = new Map<string, ShardRange[]>();
      for (const range of shardRangesOf(stored, split))
        rangesByPath.set(range.shard.path, [...(rangesByPath.get(range.shard.path) ?? []), range]);
      return shardRangesOf(stored, other).some(({ shard, skip, take }) =>
        rangesByPath.get(shard.path)?.some((range) => skip < range.skip + range.take && range.skip < skip + take),
      );
    },
    examples(split, seed, limits) {
      const mode = seed === undefined ? "eval" : "train";
      const examples = dataset
        .asDataset({ split, shuffleFiles: seed !== undefined && !stored.mixture?.schedule, seed, mode, ...limits })
        .map(idsOf);
      return bareIds ? examples.map(bareIds.toModelIds) : examples;
    },
  };
}

const idsIn = (value: unknown): Int32Array =>
  typeof value === "number" ? Int32Array.of(value) : (value as NdArray<"int32">).data;

async function problemReading(stored: StoredDataset, dataset: PreparedDataset): Promise<Reading> {
  const { name, features, folder, isPacked, preprocessExample } = stored;
  const inputs = features.get("inputs");
  const targets = features.get("targets");
  const hasInputs = inputs?.kind === "text";
  const learnsText = targets?.kind === "text" && (hasInputs || !inputs || inputs.kind === "raw");
  const learnsClasses = targets?.kind === "class" && hasInputs;
  const vocabulary = vocabularyOfFeature(stored, learnsClasses ? "inputs" : "targets");
  if (!learnsText && !learnsClasses) {
    const advice = vocabulary
      ? ""
      : " If they are plain text, have t2t-datagen make them with a vocabulary or a --tokenizer.";
    throw new ModelError(`Models learn text or classes from text, and the examples of ${name} are neither.${advice}`);
  }
  if (!vocabulary)
    throw new ModelError(
      `${name} has no vocabulary. Name its file with --vocab, or put it into ${folder} as vocab.${name}.SIZE.subwords.`,
    );

  const textKind = hasInputs ? "text" : "language_model";
  const kind = learnsClasses ? "class" : textKind;
  const labels = learnsClasses
    ? (targets.labels ?? (targets.isLabel ? numbered(targets.idLimit!) : await numberedLabels(dataset)))
    : [];
  const ofInputs = kind === "text" ? ownVocabularyOfInputs(stored, vocabulary) : undefined;
  const isPreprocessed = hasInputs && preprocessExample !== undefined;
  const needsCode = isPreprocessed || [vocabulary, ofInputs].some((each) => each?.needsCode);
  const format: TextFormat = {
    ...vocabularyFormatOf(vocabulary),
    ...textFormOf(stored),
    ...(ofInputs && { inputVocabulary: vocabularyFormatOf(ofInputs) }),
    ...(isPreprocessed && { isPreprocessed }),
    ...(needsCode && { dataDir: stored.dataDir }),
  };
  if (
    format.inputs === "question" &&
    !isSameVocabulary(vocabularyOfFeature(stored, "context")!, ofInputs ?? vocabulary)
  )
    throw new ModelError(
      `A model reads the inputs and the context of ${name} as one text, so they need one vocabulary.`,
    );
  const sides = hasInputs ? ["inputs", "targets"] : ["targets"];
  const keys = isPacked ? sides.flatMap((side) => [side, `${side}_segmentation`, `${side}_position`]) : [...sides];
  if (stored.schema.hasLossMask) keys.push(LOSS_MASK);
  return {
    task: { kind, vocabSize: vocabulary.size, ...(ofInputs && { inputVocabSize: ofInputs.size }), labels },
    codec: new Codec(format, vocabulary.tokenizer, { inputTokenizer: ofInputs?.tokenizer, preprocessExample }),
    vocabulary: joinVocabularyFiles(
      filesOfTokenizer(vocabulary.tokenizer),
      ofInputs ? filesOfTokenizer(ofInputs.tokenizer) : new Map(),
    ),
    idsOf(example) {
      const missing = preprocessExample && keys.find((key) => example[key] === undefined);
      if (missing)
        throw new ModelError(
          `The preprocessExample of ${stored.problem ?? name} returns an example without ${missing}.`,
        );
      const ids = Object.fromEntries(keys.map((key) => [key, idsIn(example[key])]));
      // As in Tensor2Tensor, a `preprocessExample` says itself what of the context goes into the inputs.
      if (format.inputs === "question" && !isPreprocessed)
        ids.inputs = Int32Array.from([...ids.inputs, ...idsIn(example.context)]);
      return ids;
    },
  };
}

function isSameVocabulary(one: StoredVocabulary, other: StoredVocabulary): boolean {
  return isDeepStrictEqual({ ...one, tokenizer: undefined }, { ...other, tokenizer: undefined });
}

function ownVocabularyOfInputs(stored: StoredDataset, ofTargets: StoredVocabulary): StoredVocabulary | undefined {
  const ofInputs = vocabularyOfFeature(stored, "inputs")!;
  if (isSameVocabulary(ofInputs, ofTargets)) return undefined;
  const [inputs, targets] = [ofInputs, ofTargets].map(({ tokenizer }) => specialIdsOf(tokenizer));
  if (inputs.padId === targets.padId && targets.fillerId < ofInputs.size) return ofInputs;
  throw new ModelError(
    `The vocabularies of the inputs and the targets of ${stored.name} pad with different ids, and a model has one.`,
  );
}

function settingsOf({ folder, tfds, name }: StoredDataset): Record<string, unknown> | undefined {
  return readManifest(folder, tfds?.name ?? parseProblemName(name).base)?.recipe.settings;
}

function textFormOf(stored: StoredDataset): Pick<TextFormat, "inputs" | "inputsPrefix" | "targetsPrefix"> {
  const { reversed, copied } = parseProblemName(stored.name);
  const fields = (settingsOf(stored)?.fields as Field[] | undefined) ?? describingProblem(stored)?.sampleFields();
  const fieldOf = (name: string): Field | undefined => fields?.find((field) => field.name === name);
  const prefixOf = (field: Field | undefined): string => (field?.type === "text" ? field.prefix : "");
  const inputs = fieldOf(reversed ? "targets" : "inputs");
  const hasContext = stored.features.get("context")?.kind === "text" && !stored.isPacked;
  const singleForm = hasContext ? "question" : "text";
  return {
    inputs: inputs?.type === "texts" ? "texts" : singleForm,
    inputsPrefix: prefixOf(inputs),
    // A sequence with a loss mask starts with its inputs, so that is how a prompt starts.
    targetsPrefix: prefixOf(copied || stored.schema.hasLossMask ? inputs : fieldOf(reversed ? "inputs" : "targets")),
  };
}

/** Shards without a manifest do not say how many classes there are. */
async function numberedLabels(dataset: PreparedDataset): Promise<string[]> {
  let count = 0;
  for (const split of Object.values(dataset.asDataset()))
    for await (const { targets } of split) count = Math.max(count, idsIn(targets)[0] + 1);
  return numbered(count);
}

const numbered = (count: number): string[] => Array.from({ length: count }, (_, label) => String(label));

function builderReading({ name, folder }: StoredDataset, { info }: PreparedDataset): Reading {
  const [textKey, labelKey] = (info.supervisedKeys ?? []) as string[];
  const features = info.features instanceof FeaturesDict ? (info.features as FeaturesDict).features : {};
  const text = features[textKey];
  const label = features[labelKey];
  if (!(text instanceof Text) || !(label instanceof ClassLabel) || !label.numClasses)
    throw new ModelError(
      `To be trained on, a builder's supervisedKeys must name a Text and a ClassLabel. Those of ${name} do not.`,
    );
  if (!text.encoder) {
    throw new ModelError(
      `The feature "${textKey}" of ${name} has no vocabulary. Name a config whose Text has one of the built-in ` +
        "encoders, such as imdb_reviews/subwords8k.",
    );
  }
  const labels = label.names.length > 0 ? label.names : numbered(label.numClasses);
  const format: TextFormat = { vocabType: "tfds", inputs: "text", inputsPrefix: "", targetsPrefix: "" };
  const vocabulary = filesOfEncoder(text.encoder);
  return {
    task: { kind: "class", vocabSize: text.encoder.vocabSize, labels },
    codec: new Codec(format, loadVocabulary(format, vocabulary, folder)),
    vocabulary,
    idsOf: (example) => ({ inputs: idsIn(example[textKey]), targets: idsIn(example[labelKey]) }),
  };
}
