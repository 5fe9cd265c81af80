// An objective makes pairs of inputs and targets from plain text. This is what its settings come to.
import type { Definition } from "../definition.js";
import type { AllSettings } from "../kinds/later-members.js";
import { trainingOf, type VocabularyDefinition } from "../vocabulary-definition.js";
import { rawLength, spanCounts, type Noise } from "./span-counts.js";

const DEFAULT_LENGTH = 512;
/** Bounds the time that working out the lengths takes. */
const GREATEST_LENGTH = 2 ** 20;
/** As many as T5's vocabulary has. */
const USUAL_SENTINELS = 100;

export const sentinelName = (index: number): string => `<extra_id_${index}>`;

/** The most ids in the inputs, and in the targets. */
export function pairLength({ maxLength, packedLength }: AllSettings): number {
  return maxLength ?? packedLength ?? DEFAULT_LENGTH;
}

export function noiseOf({ noiseDensity = 0.15, meanSpanLength = 3 }: AllSettings): Noise {
  return { density: noiseDensity, meanSpanLength };
}

/** The most ids of text in a pair whose sides each get `specialIds` ids around them. A pair needs 2. */
export function textLengthOf(settings: AllSettings, specialIds: number): number {
  const room = Math.min(pairLength(settings), GREATEST_LENGTH) - specialIds;
  return settings.objective === "span_corruption" ? rawLength(room, noiseOf(settings)) : room;
}

export function noRoomForPairs(settings: AllSettings): string {
  return `has a length of ${pairLength(settings)}, which leaves no room for a pair. Raise --max_length`;
}

/** For span corruption, a vocabulary that we build reserves the sentinels as special tokens. */
export function withSentinels(
  vocabulary: VocabularyDefinition | undefined,
  settings: AllSettings,
): VocabularyDefinition | undefined {
  if (!vocabulary || !trainingOf(vocabulary) || settings.objective !== "span_corruption") return vocabulary;
  const { spans } = spanCounts(textLengthOf(settings, 1), noiseOf(settings));
  const sentinels = Array.from({ length: Math.max(USUAL_SENTINELS, spans) }, (_, index) => sentinelName(index));
  return { ...vocabulary, specialTokens: [...new Set([...(vocabulary.specialTokens ?? []), ...sentinels])] };
}

/** The end of the sentence "Problem NAME ...", if the objective does not go with the rest. */
export function objectiveConflict(definition: Definition): string | undefined {
  const { settings, fields, columns, vocabulary, encodesItself } = definition;
  const { objective, packedLength = Infinity, packing = "t2t" } = settings;
  const stray = (["noiseDensity", "meanSpanLength"] as const).find((name) => settings[name] !== undefined);
  if (stray && objective !== "span_corruption") return `sets ${stray}, which needs --objective=span_corruption`;
  if (objective === undefined) return undefined;

  const sets = `sets the objective ${objective}`;
  if (vocabulary?.method === "featureEncoders")
    return `${sets}, which does not go with its own encoders. Pass --tokenizer`;
  const [field] = fields;
  if (fields.length !== 1 || field.type !== "text") {
    return (
      `${sets}, which is for plain text. With --from, name the text's column with --targets_column. ` +
      "In code, extend Text2SelfProblem"
    );
  }
  if (encodesItself) return `${sets}, which needs the text, so not with generateEncodedSamples`;
  if (!vocabulary) return `${sets}, which needs a vocabulary or a tokenizer`;
  if (field.prefix !== "") return `${sets}, which would hide or move its targetsPrefix. Put the prefix in the samples`;
  if (settings.truncate) return `${sets}, which cuts a long text into several examples. Leave out --truncate`;
  if (settings.decoderOnly) return `${sets}, whose inputs and targets stay apart. Leave out --decoder_only`;
  const kept = columns.find(({ isKept }) => isKept);
  if (kept) {
    const source = settings.keepColumns?.length ? "--keep_columns" : "exampleReadingSpec";
    return `${sets}, whose examples are not whole samples and cannot keep "${kept.name}". Leave out ${source}`;
  }
  if (packing !== "t2t") return `${sets}, whose pairs the packing ${packing} cannot hold. Leave out --packing`;
  if (pairLength(settings) > packedLength)
    return `${sets}, with a maxLength above its packedLength. Lower --max_length`;
  if (pairLength(settings) > GREATEST_LENGTH) return `${sets}, so --max_length can be at most ${GREATEST_LENGTH}`;
  // A vocabulary that we build ends each side with one id. A given tokenizer is looked at when it is loaded.
  if (trainingOf(vocabulary) && textLengthOf(settings, 1) < 2) return noRoomForPairs(settings);
  return undefined;
}
