// Shards that Tensor2Tensor wrote have no manifest, so only their problem's code says which vocabulary is theirs.
import { openDataset } from "../dataset/open/open.js";
import type { StoredDataset } from "../dataset/open/stored-dataset.js";
import { VocabType } from "../manifest/constants.js";
import { readManifest } from "../manifest/manifest.js";
import { parseProblemName } from "../manifest/problem-names.js";
import { TextProblem } from "../problem/kinds/text-problem.js";
import { getProblem, problemRegistry, splitRegisteredName } from "../problem/registry/problem-registry.js";
import { defineVocabulary, trainingOf } from "../problem/vocabulary-definition.js";
import { exists } from "../storage/files.js";
import { joinPath } from "../storage/paths.js";
import { openVocabulary } from "../tokenizers/open-vocabulary.js";

/** The registered text problem that stands in for the manifest of `dataset`, if that has none. */
export function describingProblem({
  name,
  problem: asked = name,
  folder,
  tfds,
}: StoredDataset): TextProblem<unknown> | undefined {
  if (tfds || !problemRegistry.find(splitRegisteredName(asked).registered)) return undefined;
  if (readManifest(folder, parseProblemName(name).base)) return undefined;
  const problem = getProblem(asked);
  return problem instanceof TextProblem ? problem : undefined;
}

/** `guessed`, with the vocabulary that its problem names by `vocabFilename` or `useVocabFromOtherProblem`. */
export function withVocabularyOfProblem(guessed: StoredDataset): StoredDataset {
  const problem = describingProblem(guessed);
  const vocabulary = problem && defineVocabulary(problem, {}, []);
  if (!vocabulary || !trainingOf(vocabulary)) return guessed;
  const { name, folder } = guessed;
  const vocabFile = joinPath(folder, vocabulary.vocabFilename);
  if (!exists(vocabFile)) {
    guessed.notes.unshift(`The problem ${problem.name} names the vocabulary ${vocabFile}, which is not there.`);
    return guessed;
  }
  const dataset = openDataset(folder, name, { vocabFile });
  // A list of words does not say which of them stands for the unknown ones.
  if (vocabulary.vocabType === VocabType.TOKEN && vocabulary.oovToken !== undefined)
    dataset.vocabulary &&= openVocabulary(vocabFile, { oovToken: vocabulary.oovToken });
  return dataset;
}
