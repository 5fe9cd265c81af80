// Shards that Tensor2Tensor wrote for a problem with `featureEncoders`. There is no manifest, so the problem is asked.
import { tokenizerKind } from "../../encoders/kinds.js";
import { encodedView } from "../dataset/open/feature-views.js";
import type { StoredDataset } from "../dataset/open/stored-dataset.js";
import { parseProblemName, storedFeatureOf } from "../manifest/problem-names.js";
import type { ProblemContext } from "../problem/context.js";
import { isLabel, isNumeric } from "../problem/fields.js";
import type { FeatureEncoders } from "../problem/kinds/ported-members.js";
import { defaultVocabFilename } from "../problem/kinds/text-problem.js";
import { commonEncoder, isEncoder, namedEncoders } from "../problem/ported/feature-encoders.js";
import { fieldsOf } from "../problem/ported/reading-spec.js";
import { defineVocabulary, type VocabularyDefinition } from "../problem/vocabulary-definition.js";
import { joinPath } from "../storage/paths.js";
import { sha256 } from "../support/hash.js";
import { openVocabulary } from "../tokenizers/open-vocabulary.js";
import { OwnEncoderTokenizer, describeEncoder } from "../tokenizers/own-encoder.js";
import { loadStoredTokenizer, tokenizerOptionsOf, type StoredVocabulary } from "../tokenizers/stored.js";
import { describingProblem } from "./problem-vocabulary.js";

function vocabularyFrom(
  source: FeatureEncoders[string] | undefined,
  feature: string,
  common: VocabularyDefinition,
  folder: string,
): StoredVocabulary {
  if (source && isEncoder(source)) {
    const { info, files } = describeEncoder(source);
    const [file] = files;
    return {
      ...info,
      firstFeature: info.needsCode && feature,
      file: file?.name,
      sha256: file && sha256(file.bytes),
      tokenizer: new OwnEncoderTokenizer(source, files),
    };
  }
  const settings = { ...common, ...source };
  const { vocabType: type, approxVocabSize } = settings;
  if (!tokenizerKind(type).training) {
    const tokenizer = loadStoredTokenizer({ type, size: 0 }, []);
    return { type, size: tokenizer.vocabSize, tokenizer };
  }
  const file = source
    ? (source.vocabFilename ?? defaultVocabFilename(`${common.owner}.${feature}`, type, approxVocabSize))
    : common.vocabFilename;
  const opened = openVocabulary(joinPath(folder, file), { ...tokenizerOptionsOf(settings), type });
  return { ...opened, sha256: sha256(opened.tokenizer.files[0].bytes) };
}

/** `guessed` with the encoders that its problem gives, or undefined if it has a manifest or the problem gives none. */
export async function withUnlistedEncoders(
  guessed: StoredDataset,
  makeContext: () => ProblemContext,
): Promise<StoredDataset | undefined> {
  const problem = describingProblem(guessed);
  const vocabulary = problem && defineVocabulary(problem, {}, []);
  if (!problem || vocabulary?.method !== "featureEncoders") return undefined;
  const texts = fieldsOf(problem).fields.filter((field) => !isNumeric(field));
  const context = makeContext();
  const named = await namedEncoders(problem, context);
  const common = texts.some(({ name }) => !named[name]) ? await commonEncoder(problem, context) : undefined;
  const features = new Map(guessed.features);
  const featureVocabularies: Record<string, StoredVocabulary> = {};
  for (const { name } of texts) {
    const stored = storedFeatureOf(parseProblemName(guessed.name), name);
    const field = texts.find((each) => each.name === stored);
    if (!field) continue;
    const source = named[stored] ?? common;
    const first = texts.find((each) => (named[each.name] ?? common) === source)!;
    const own = vocabularyFrom(source, first.name, vocabulary, guessed.folder);
    featureVocabularies[name] = own;
    features.set(name, encodedView({ ...own, needsCode: undefined }, own.size, isLabel(field)));
  }
  // The notes were on the guess at a vocabulary.
  return { ...guessed, features, vocabulary: undefined, featureVocabularies, notes: [] };
}
