// The vocabulary of a problem that `--from` makes.
import { basename, dirname } from "node:path";
import {
  SubwordTextEncoder,
  TokenTextEncoder,
  UsageError,
  VocabType,
  type ProblemContext,
  type SettingOverrides,
} from "../api.js";
import { resolvePath } from "../support/files.js";
import { UNKNOWN_WORDS, recognizeVocabulary } from "../tokenizers/vocabulary-files.js";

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
  if (vocabType === VocabType.CHARACTER)
    throw new UsageError("A character vocabulary has no file. Leave out --vocab_file.");
  const vocabFile = resolvePath(given);
  const { type, size, oovToken } = recognizeVocabulary(vocabFile, vocabType);
  const settings = { vocabType: type, approxVocabSize: size, ...(oovToken && { oovToken }) };
  // One that lies in the data folder is shared, not copied.
  return dirname(vocabFile) === dataDir
    ? { ...settings, vocabFilename: basename(vocabFile) }
    : { ...settings, vocabFile };
}

/** The problem's members that load a given vocabulary; none if one is to be built. */
export function vocabularyMembers({ vocabFile, settings }: { vocabFile?: string; settings: SettingOverrides }): object {
  if (vocabFile === undefined) return {};
  const loadVocab = ({ dependsOn, notice }: ProblemContext): SubwordTextEncoder | TokenTextEncoder => {
    dependsOn(vocabFile);
    if (settings.vocabType === VocabType.SUBWORD) return SubwordTextEncoder.load(vocabFile);
    return TokenTextEncoder.load(vocabFile, { onWarning: notice });
  };
  return { loadVocab };
}
