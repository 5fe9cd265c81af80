// A tokenizer as a model's folder carries it. Its first file is called `vocabulary` there, and a further file such as
// `config.json` is called `vocabulary.config.json`.
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Tokenizer, TokenizerOptions } from "../../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../../encoders/kinds.js";
import type { TextFeatureEncoder } from "../../features/connectors/text.js";
import { withAppendedTokens } from "../../../encoders/core/appended-tokens.js";

const FIRST_FILE = "vocabulary";
const PREFIX = `${FIRST_FILE}.`;

/** The content of each of a tokenizer's files, by its name in a model's folder, in the tokenizer's order. */
export type VocabularyFiles = Map<string, Uint8Array>;

/** What model.json records of a tokenizer. With its files, that is enough to load it again. */
export interface VocabularyFormat {
  /** The name of its kind. */
  vocabType: string;
  oovToken?: string;
  /** Its other options, if it has any. */
  tokenizerOptions?: Omit<TokenizerOptions, "oovToken">;
}

export function isVocabularyFile(name: string): boolean {
  return name === FIRST_FILE || name.startsWith(PREFIX);
}

export function vocabularyFormatOf(vocabType: string, { oovToken, ...others }: TokenizerOptions): VocabularyFormat {
  const given = Object.entries(others).filter(([, value]) => value !== undefined && !isEmptyList(value));
  return { vocabType, oovToken, tokenizerOptions: given.length > 0 ? Object.fromEntries(given) : undefined };
}

function isEmptyList(value: unknown): boolean {
  return Array.isArray(value) && value.length === 0;
}

export function filesOfTokenizer(tokenizer: Tokenizer): VocabularyFiles {
  const { files } = tokenizer;
  return new Map(files.map(({ name, bytes }, index) => [index === 0 ? FIRST_FILE : PREFIX + name, bytes]));
}

/** The encoder of a `Text` feature can only save itself to disk, and chooses the endings of its files' names. */
export function filesOfEncoder(encoder: TextFeatureEncoder): VocabularyFiles {
  const folder = mkdtempSync(join(tmpdir(), "t2t-vocabulary-"));
  try {
    encoder.saveToFile(join(folder, FIRST_FILE));
    const names = readdirSync(folder).sort();
    return new Map(names.map((name) => [name, readFileSync(join(folder, name))]));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** `folder` is where the files came from, for messages. */
export function loadVocabulary(format: VocabularyFormat, files: VocabularyFiles, folder: string): Tokenizer {
  const { vocabType, oovToken, tokenizerOptions } = format;
  const tokenizerFiles = [...files].map(([name, bytes]) => ({
    name: name.startsWith(PREFIX) ? name.slice(PREFIX.length) : name,
    bytes,
    path: join(folder, name),
  }));
  // Any warnings about the files were given when the data was made.
  const options = { oovToken, ...tokenizerOptions };
  return withAppendedTokens(
    tokenizerKind(vocabType).load(tokenizerFiles, options, () => {}),
    options,
  );
}
