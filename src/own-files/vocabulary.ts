// The vocabulary of a problem that `--from` makes.
import { basename } from "node:path";
import { UsageError, VocabType, type ProblemContext, type SettingOverrides } from "../api.js";
import { absolutePath, parentOf } from "../storage/paths.js";
import { openVocabulary } from "../tokenizers/open-vocabulary.js";
import { tokenizerKind } from "../../encoders/kinds.js";
import { UNKNOWN_WORDS } from "../../encoders/t2t/word-kind.js";
import type { TextEncoder } from "../../encoders/core/text-encoder.js";

export interface VocabularyFlags {
  vocabFile?: string;
  vocabType?: VocabType;
  dataDir: string;
}

export function chooseVocabulary({
  vocabFile: given,
  vocabType,
  dataDir,
}: VocabularyFlags): SettingOverrides & { vocabFile?: string } {
  if (given === undefined) return vocabType === VocabType.TOKEN ? { vocabType, oovToken: UNKNOWN_WORDS[0] } : {};
  if (vocabType === VocabType.NONE) throw new UsageError("Pass --vocab_file or --vocab_type=none, not both.");
  if (vocabType !== undefined && !tokenizerKind(vocabType).training)
    throw new UsageError("A character vocabulary has no file. Leave out --vocab_file.");
  const vocabFile = absolutePath(given);
  const { type, size, oovToken } = openVocabulary(vocabFile, { type: vocabType });
  // A file of a kind that is not Tensor2Tensor's brings its own special ids.
  if (!tokenizerKind(type).adopting) return { tokenizer: vocabFile };
  const settings = { vocabType: type as VocabType, approxVocabSize: size, ...(oovToken && { oovToken }) };
  // One that lies in the data folder is shared, not copied.
  return parentOf(vocabFile) === dataDir
    ? { ...settings, vocabFilename: basename(vocabFile) }
    : { ...settings, vocabFile };
}

/** The problem's members that load a given vocabulary; none if one is to be built. */
export function vocabularyMembers({ vocabFile, settings }: { vocabFile?: string; settings: SettingOverrides }): object {
  if (vocabFile === undefined) return {};
  const loadVocab = ({ dependsOn, notice }: ProblemContext): TextEncoder | undefined => {
    dependsOn(vocabFile);
    return openVocabulary(vocabFile, { type: settings.vocabType, onWarning: notice }).tokenizer.wrapped;
  };
  return { loadVocab };
}
