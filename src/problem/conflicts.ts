// Settings that are each fine, and make no sense together. A conflict is the end of the sentence "Problem NAME ...".
import { DEFAULT_FORMAT, TFDS_FORMATS, tfdsFormat } from "../formats/formats.js";
import { DatasetSplit } from "../manifest/constants.js";
import type { Definition } from "./definition.js";
import { isConversation, isLabel, isNumeric } from "./fields.js";
import type { Problem } from "./kinds/problem.js";
import { overridesMethod } from "./mistakes.js";
import { objectiveConflict } from "./objectives/objective.js";
import { laterMember } from "./overrides.js";
import { heldOutSplits, vocabularySkipsHeldOut } from "./splits.js";
import { ownFeatures } from "./stored-features.js";
import { trainingOf } from "./vocabulary-definition.js";

type Conflict = string | undefined;

/** The names that shards give to features of their own, in one format or another. */
const FEATURE_NAMES =
  /^(inputs|targets|context)(_segmentation|_position|_loss_mask)?$|^(input_ids|labels|position_ids|__proto__)$/;

/** The first of `names` that is set and not false. */
function firstSet({ settings }: Definition, ...names: (keyof Definition["settings"])[]): string | undefined {
  return names.find((name) => settings[name] !== undefined && settings[name] !== false);
}

function methodConflict(problem: Problem, definition: Definition): Conflict {
  const { fields, encodesItself, steps, vocabulary, settings } = definition;
  const hasEncoders = laterMember(problem, "featureEncoders") ?? laterMember(problem, "getOrCreateVocab");
  if (hasEncoders && (fields.length === 0 || isConversation(fields)))
    return "has encoders of its own, which are for plain text. Extend Text2TextProblem";
  if (!encodesItself) {
    if (fields.length === 0) return "needs a generateEncodedSamples method. For text, extend Text2TextProblem";
    return overridesMethod(problem, "generateSamples") ? undefined : "needs a generateSamples method";
  }
  const needsText =
    steps[0]?.name ?? firstSet(definition, "truncate", "decoderOnly", "keepColumns", "splitBy", "stratify");
  if (needsText) return `sets ${needsText}, which looks at the samples, so not with generateEncodedSamples`;
  if (isConversation(fields) || (fields.length > 0 && !vocabulary))
    return "has a generateEncodedSamples method, which needs a vocabulary and plain text";
  if (trainingOf(vocabulary) && vocabularySkipsHeldOut(settings))
    return "holds samples out, and with generateEncodedSamples they cannot be kept from the vocabulary. Generate each split";
  if (fields.length === 0 && (settings.packing ?? "t2t") !== "t2t")
    return `sets packing to ${settings.packing}, which is for language models. Extend Text2SelfProblem`;
  return undefined;
}

function splitConflict(definition: Definition): Conflict {
  const { settings, fields } = definition;
  const splits = settings.datasetSplits.map(({ split }) => split);
  const held = heldOutSplits(settings);
  if (held.length === 0) {
    const stray = firstSet(definition, "splitBy", "stratify");
    return stray && `sets ${stray}, which needs evalFraction or testFraction`;
  }
  const needed = [DatasetSplit.TRAIN, ...held];
  const fractions = held.map((split) => `${split}Fraction`).join(" and ");
  if (
    !needed.every((split) => splits.includes(split)) ||
    (!settings.isGeneratePerSplit && splits.length > needed.length)
  )
    return `sets ${fractions}, so its datasetSplits must be ${needed.join(", ")}, and any other needs isGeneratePerSplit`;
  if ((settings.evalFraction ?? 0) + (settings.testFraction ?? 0) >= 1)
    return `sets ${fractions}, which leave nothing to train on`;
  if (settings.stratify && settings.splitBy !== undefined)
    return "sets stratify and splitBy, and only one can decide the split";
  if (settings.stratify && !fields.some(({ type }) => type === "class")) return "sets stratify, and has no classes";
  const groupType = fields.find(({ key }) => key === settings.splitBy)?.type;
  if (groupType === "texts" || groupType === "real")
    return `sets splitBy to ${settings.splitBy}, which is not one text or class`;
  return undefined;
}

function shapeConflict(definition: Definition): Conflict {
  const { settings, fields, vocabulary } = definition;
  const needsIds = firstSet(definition, "packedLength", "maxLength", "decoderOnly", "chatTemplate");
  if (needsIds && fields.length > 0 && !vocabulary) return `sets ${needsIds}, which needs a vocabulary`;
  if (settings.truncate && settings.maxLength === undefined)
    return "sets truncate, which needs maxLength (--max_length)";
  if (settings.decoderOnly && !isConversation(fields) && (fields.length < 2 || fields.some(isNumeric)))
    return "sets decoderOnly, which needs a text of inputs and a text of targets";
  if (settings.decoderOnly && fields.some((field) => isLabel(field) || !/^(inputs|context|targets)$/.test(field.name)))
    return "sets decoderOnly, which has no place for what exampleReadingSpec declares";
  if (settings.chatTemplate !== undefined && !isConversation(fields))
    return "sets chatTemplate, and has no conversations. Pass --messages_column, or extend ChatProblem";
  if (isConversation(fields) && vocabulary && vocabulary.tokenizer === undefined)
    return "has conversations, which need a model's tokenizer (--tokenizer)";
  if (settings.shuffle === true && settings.alreadyShuffled) return "sets shuffle, and says that it is alreadyShuffled";
  return undefined;
}

export function packingConflict(definition: Definition): Conflict {
  const { packedLength, packedSpacing, packing, keepColumns } = definition.settings;
  if (!packedLength) return packing && "sets packing, which needs packedLength (--packed_length)";
  const features = ownFeatures(definition);
  const hasSeveralTexts = definition.fields.some(({ type }) => type === "texts");
  if (hasSeveralTexts || features.some(([name, { type }]) => type !== "text" || name === "context"))
    return "sets packedLength, but only text-to-text and language-model problems can be packed";
  const further = features.find(([name, info]) => !/^(inputs|targets)$/.test(name) || "isLabel" in info)?.[0];
  const declared = further ?? definition.columns.find(({ list }) => list)?.name;
  if (declared) return `sets packedLength, but a pack cannot hold ${declared} as exampleReadingSpec declares it`;
  if (keepColumns?.length) return "sets keepColumns and packedLength, but a pack is several samples. Leave out one";
  if ((packing ?? "t2t") === "t2t") return undefined;
  if (features.length > 1)
    return `sets packing to ${packing}, which packs one sequence. Join inputs and targets with --decoder_only, or pack as t2t`;
  return packedSpacing > 0 ? `sets packedSpacing, which the packing ${packing} does not have` : undefined;
}

function columnConflict(definition: Definition): Conflict {
  const { columns, fields } = definition;
  // A conversation may be kept beside its ids.
  const keys = fields.filter(({ type }) => type !== "messages").map(({ key }) => key);
  const taken = new Set([...keys, ...ownFeatures(definition).map(([name]) => name)]);
  if (fields.some(isNumeric)) taken.add("label");
  for (const { name } of fields.length > 0 ? columns.filter(({ isKept }) => isKept) : []) {
    if (taken.has(name) || FEATURE_NAMES.test(name) || name === "")
      return `cannot keep the column "${name}", since another feature has that name. Rename it in the input`;
    taken.add(name);
  }
  return undefined;
}

function vocabularyConflict({ name, vocabulary, settings }: Definition): Conflict {
  const training = trainingOf(vocabulary);
  if (vocabulary?.exactVocabSize && !training?.canBeExact && vocabulary.method !== "featureEncoders")
    return "sets exactVocabSize, which is for subword vocabularies";
  const learnsFromSamples = vocabulary?.method === "generateSamples" && training && !training.expectsFile;
  const hasTrainSplit = settings.datasetSplits.some(({ split }) => split === DatasetSplit.TRAIN);
  if (learnsFromSamples && vocabulary.owner === name && !hasTrainSplit)
    return "has no train split to build its vocabulary from. Add one, or set useVocabFromOtherProblem";
  return undefined;
}

export function layoutConflict({ format, layout }: Definition): Conflict {
  const cannot = `cannot be written as ${format}`;
  if (layout === "t2t" && format !== DEFAULT_FORMAT) return `${cannot} in the layout t2t. Leave out --layout`;
  if (layout === "tfds" && !tfdsFormat(format))
    return `${cannot}: TensorFlow Datasets' layout has only ${TFDS_FORMATS.map(({ name }) => name).join(", ")}`;
  return undefined;
}

export function findConflict(problem: Problem, definition: Definition): Conflict {
  const checks = [
    objectiveConflict,
    shapeConflict,
    packingConflict,
    splitConflict,
    columnConflict,
    vocabularyConflict,
    layoutConflict,
  ];
  return methodConflict(problem, definition) ?? checks.map((check) => check(definition)).find(Boolean);
}
