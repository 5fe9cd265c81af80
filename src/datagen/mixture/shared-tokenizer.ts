// Whether a mixture's parts share a tokenizer, as far as can be told before those that are problems are generated.
import type { Tokenizer, TokenizerOptions } from "../../../encoders/core/tokenizer.js";
import type { StoredDataset } from "../../dataset/open/stored-dataset.js";
import type { Definition } from "../../problem/definition.js";
import { mixtureError } from "../../problem/mixtures/checks.js";
import { trainingOf } from "../../problem/vocabulary-definition.js";
import { exists } from "../../storage/files.js";
import { joinPath } from "../../storage/paths.js";
import { sha256 } from "../../support/hash.js";
import { locateTokenizer } from "../../tokenizers/locate.js";
import { openVocabulary } from "../../tokenizers/open-vocabulary.js";
import { describeVocabulary, loadStoredTokenizer, tokenizerOptionsOf } from "../../tokenizers/stored.js";
import { Recorder } from "../job/work-log.js";
import type { Emit, RunOptions } from "../options.js";
import { homeFolder } from "../publish/home.js";

/** What is known of one part's tokenizer. */
export interface TokenizerClue {
  /** Such as "a has 8,185 subwords in vocab.a.8192.subwords". */
  statement: string;
  /** Two tokenizers give the same ids if this is the same. It is unknown for a vocabulary that a problem builds. */
  identity?: string;
  file?: string;
  /** Whether the file is yet to be built, so that no file of another name can be the same. */
  isUnbuilt?: boolean;
}

const NO_TOKENIZER = "none";

/** Options that only say how text is cut, such as which tokens are special, leave each id its meaning. */
export function identityOf(vocabulary: (TokenizerOptions & { tokenizer: Tokenizer }) | undefined): string {
  if (!vocabulary) return NO_TOKENIZER;
  const { tokenizer, appendedTokens = [] } = vocabulary;
  const content = tokenizer.files.length > 0 && sha256(tokenizer.files[0].bytes);
  const { start, end } = tokenizer.framing("one");
  return JSON.stringify([content, tokenizer.vocabSize, start, end, appendedTokens]);
}

function describeEnd({ end }: { end: readonly number[] }): string {
  return end.length === 0 ? "no id after a text" : `${end.join(" ")} after a text`;
}

export function clueOfDataset({ name, vocabulary }: StoredDataset): TokenizerClue {
  const what = vocabulary
    ? `${describeVocabulary({ ...vocabulary, minCount: undefined })}, with ${describeEnd(vocabulary.tokenizer.framing("one"))}`
    : "no vocabulary";
  return { statement: `${name} has ${what}`, identity: identityOf(vocabulary), file: vocabulary?.file };
}

/** `settings` name a model's tokenizer. `definition` is of the job that needs it. */
export async function clueOfTokenizer(
  subject: string,
  settings: TokenizerOptions & { tokenizer: string },
  { definition, options, emit }: { definition: Definition; options: RunOptions; emit: Emit },
): Promise<TokenizerClue> {
  const recorder = new Recorder(definition, options, emit);
  const path = await recorder.record(() => locateTokenizer(settings.tokenizer, recorder.context.downloads));
  const vocabulary = openVocabulary(path, tokenizerOptionsOf(settings));
  const statement = `${subject} ${settings.tokenizer}, with ${describeEnd(vocabulary.tokenizer.framing("one"))}`;
  return { statement, identity: identityOf(vocabulary) };
}

export async function clueOfProblem(definition: Definition, options: RunOptions, emit: Emit): Promise<TokenizerClue> {
  const { name, vocabulary } = definition;
  if (!vocabulary) return { statement: `${name} has no vocabulary`, identity: NO_TOKENIZER };
  const { tokenizer, vocabFilename: file, vocabType, method } = vocabulary;
  if (tokenizer !== undefined)
    return clueOfTokenizer(`${name} has the tokenizer`, { ...vocabulary, tokenizer }, { definition, options, emit });
  if (method === "featureEncoders") return { statement: `${name} has encoders of its own` };
  if (!trainingOf(vocabulary)) {
    const identity = identityOf({ tokenizer: loadStoredTokenizer({ type: vocabType, size: 0 }, []) });
    return { statement: `${name} has an id for each byte`, identity };
  }
  const isThere = [options.dataDir, homeFolder(definition, options.dataDir)].some((folder) =>
    exists(joinPath(folder, file)),
  );
  return { statement: `${name} has the vocabulary ${file}`, file, isUnbuilt: !isThere && method !== "loadVocab" };
}

function differ(a: TokenizerClue, b: TokenizerClue): boolean {
  if (a.identity !== undefined && b.identity !== undefined) return a.identity !== b.identity;
  return Boolean(a.isUnbuilt || b.isUnbuilt) && a.file !== b.file;
}

export function refuseDifferentTokenizers(mixture: string, clues: TokenizerClue[]): void {
  for (const clue of clues) {
    const other = clues.find((each) => differ(clue, each));
    if (!other) continue;
    throw mixtureError(
      mixture,
      `its parts must share a tokenizer, but ${clue.statement}; and ${other.statement}. Generate them all with one ` +
        "--tokenizer, which may be a part's vocabulary file. Given to the mixture, that flag does so for the parts " +
        "that are problems. A problem can also set useVocabFromOtherProblem",
    );
  }
}
