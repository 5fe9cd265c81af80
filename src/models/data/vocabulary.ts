// A tokenizer as a model's folder carries it. Its first file is called `vocabulary` there, and a further file such as
// `config.json` is called `vocabulary.config.json`.
import { mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Tokenizer, TokenizerOptions } from "../../../encoders/core/tokenizer.js";
import { tokenizerKind } from "../../../encoders/kinds.js";
import type { TextFeatureEncoder } from "../../features/connectors/text.js";
import { withAppendedTokens } from "../../../encoders/core/appended-tokens.js";
import type { VocabularyInfo } from "../../manifest/manifest.js";
import { withoutCode } from "../../tokenizers/own-encoder.js";
import { tokenizerOptionsOf } from "../../tokenizers/stored.js";

const FIRST_FILE = "vocabulary";
const PREFIX = `${FIRST_FILE}.`;
/** Stands before the names of the inputs' files, where the inputs have a vocabulary of their own. */
const OF_INPUTS = "input_";

/** The content of each of a tokenizer's files, by its name in a model's folder, in the tokenizer's order. */
export type VocabularyFiles = Map<string, Uint8Array>;

/** What model.json records of a tokenizer. With its files, that is enough to load it again. */
export interface VocabularyFormat {
  /** The name of its kind. */
  vocabType: string;
  oovToken?: string;
  /** Its other options, if it has any. */
  tokenizerOptions?: Omit<TokenizerOptions, "oovToken">;
  /** Set for an encoder that needs its problem's code. */
  code?: Pick<VocabularyInfo, "size" | "needsCode" | "owner" | "origin" | "sha256">;
}

export function isVocabularyFile(name: string): boolean {
  return name.startsWith(OF_INPUTS)
    ? isVocabularyFile(name.slice(OF_INPUTS.length))
    : name === FIRST_FILE || name.startsWith(PREFIX);
}

export function joinVocabularyFiles(main: VocabularyFiles, inputs: VocabularyFiles): VocabularyFiles {
  return new Map([...main, ...[...inputs].map(([name, bytes]) => [OF_INPUTS + name, bytes] as const)]);
}

export function splitVocabularyFiles(files: VocabularyFiles): { main: VocabularyFiles; inputs: VocabularyFiles } {
  const ofInputs = [...files].filter(([name]) => name.startsWith(OF_INPUTS));
  return {
    main: new Map([...files].filter(([name]) => !name.startsWith(OF_INPUTS))),
    inputs: new Map(ofInputs.map(([name, bytes]) => [name.slice(OF_INPUTS.length), bytes])),
  };
}

export function vocabularyFormatOf(info: VocabularyInfo): VocabularyFormat {
  const { type: vocabType, size, needsCode, owner, origin, sha256 } = info;
  const { oovToken, ...others } = tokenizerOptionsOf(info);
  const given = Object.entries(others).filter(([, value]) => value !== undefined && !isEmptyList(value));
  return {
    vocabType,
    oovToken,
    tokenizerOptions: given.length > 0 ? Object.fromEntries(given) : undefined,
    ...(needsCode && { code: { size, needsCode, owner, origin, sha256 } }),
  };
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
  const { vocabType, oovToken, tokenizerOptions, code } = format;
  if (vocabType === "custom") return withoutCode(code!, undefined);
  const tokenizerFiles = [...files].map(([name, bytes]) => ({
    name: name.startsWith(PREFIX) ? name.slice(PREFIX.length) : name,
    bytes,
    path: join(folder, name),
  }));
  // Any warnings about the files were given when the data was made.
  const options = { oovToken, ...tokenizerOptions };
  const tokenizer = withAppendedTokens(
    tokenizerKind(vocabType).load(tokenizerFiles, options, () => {}),
    options,
  );
  return code ? withoutCode(code, tokenizer) : tokenizer;
}
