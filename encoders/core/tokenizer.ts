// The seam between text and ids. The pipeline, the readers and the models know a vocabulary only through these types.
// To add a kind of tokenizer, write a `TokenizerKind` and list it in ../kinds.ts.
import type { Census, TrainingMemory } from "./census.js";
import { VocabularyError } from "./errors.js";
import type { TextEncoder } from "./text-encoder.js";
import type { TokenCounts, TokenList, TokenTable } from "./token-table.js";

/** Many texts of valid UTF-8 in one array. Text `i` is `bytes[bounds[2 * i]]` up to `bytes[bounds[2 * i + 1]]`. */
export interface Utf8Texts {
  bytes: Uint8Array;
  bounds: Int32Array;
}

/** The ids of many texts, end to end. Text `i` has `ids[starts[i]]` up to `ids[starts[i + 1]]`. */
export interface IdLists {
  ids: Int32Array;
  starts: Int32Array;
  /** How often the texts spelled a special token, such as `<|endoftext|>`, and got its id. */
  spelledSpecialTokens?: number;
}

/** The special ids that a stored feature has around its texts. BERT has `[101]`, `[102]` and `[102]`. */
export interface Framing {
  /** The ids before the first text. */
  readonly start: readonly number[];
  /** The ids between two texts. */
  readonly between: readonly number[];
  /** The ids after the last text. */
  readonly end: readonly number[];
}

/** Text to ids and back, with the special ids that go around a text in a shard. */
export interface Tokenizer extends TextEncoder {
  /** The id of padding, if the tokenizer has one. */
  readonly padId: number | undefined;
  /** The id that ends a sequence, if the tokenizer has one. */
  readonly eosId: number | undefined;
  /** The id for text that the vocabulary cannot spell, if the tokenizer has one. */
  readonly unknownId: number | undefined;
  /** What shards have around one text, or around several texts that make up one feature. */
  framing(texts: "one" | "several"): Framing;

  /** @internal The stretch of text that each id stands for. */
  spans(ids: readonly number[]): string[];
  /** @internal Its files. The first is the vocabulary itself; a tokenizer that needs no file has none. */
  readonly files: readonly TokenizerFile[];
  /**
   * @internal What `encode` gives for each text. The result is valid until the next call. It throws an
   * `EncodingFailure` for the first text that it cannot encode.
   */
  encodeTexts(texts: Utf8Texts): IdLists;
  /** @internal As `encodeTexts`, for the pieces that its kind's `training.split` cuts. */
  encodePieces?(pieces: TokenList): IdLists;
  /** @internal Whether `padId` and `eosId` are also real words, as in a list that does not start with such tokens. */
  readonly reservesNoIds?: boolean;
  /** @internal The encoder class that it wraps, which users' code is handed in its place. */
  readonly wrapped?: TextEncoder;
}

export interface TokenizerFile {
  /** Its usual name, with no folder, such as `tokenizer.json`. */
  name: string;
  bytes: Uint8Array;
  /** Where it came from, for messages. Default: its name. */
  path?: string;
}

/** What a tokenizer needs to know apart from its files. The manifest records it. */
export interface TokenizerOptions {
  /** In a vocabulary of words, the token for unknown words. */
  oovToken?: string;
  /** In a published tokenizer, whether the end token follows a text that its template does not end so. Default: true. */
  addEos?: boolean;
  /** In a published tokenizer, the token that ends a text. Default: the one that its files name. */
  eosToken?: string;
  /** In a published tokenizer, whether text that spells a special token is plain text. Default: false. */
  splitSpecialTokens?: boolean;
  /**
   * In a vocabulary of subwords or of words, tokens that get one id wherever a text spells them. Training reserves
   * them, also for BPE, whose file then lists them itself.
   */
  specialTokens?: readonly string[];
  /** Tokens that get the ids after all of the vocabulary's own, wherever a text spells them, as a mixture's task ids do. */
  appendedTokens?: readonly string[];
}

export interface TrainingSettings extends TokenizerOptions {
  approxVocabSize: number;
  exactVocabSize: boolean;
  additionalReservedTokens: readonly string[];
  maxSubtokenLength: number;
}

export interface TrainedTokenizer {
  tokenizer: Tokenizer;
  /** For subwords, the min-count that was chosen and those that were tried. */
  minCount?: number;
  tries?: { minCount: number; size: number }[];
}

/** How a kind of tokenizer is built from a corpus. */
export interface Training {
  /** The end of its file's name, such as `32768.subwords`. */
  fileSuffix(size: number): string;
  /** Whether it can give exactly the size that is asked for. */
  canBeExact: boolean;
  /** Whether the file is usually the user's own, so that it is worth a notice when one had to be built. */
  expectsFile?: boolean;
  /**
   * Cuts texts into pieces, and adds those to the table. A text's ids must be its pieces' ids end to end, so that the
   * pipeline can scan the text once, and encode each distinct piece once.
   */
  split(texts: Utf8Texts, table: TokenTable, options: TokenizerOptions): void;
  /** Given if `train` looks at only so many tokens, the commonest. */
  tokensUsed?(settings: TrainingSettings): number;
  /** What `train` takes for such tokens, beside their list. Default: too little to count. */
  memoryFor?(census: Census, settings: TrainingSettings): TrainingMemory;
  train(
    counts: TokenCounts,
    settings: TrainingSettings,
    context: { notice(message: string): void; threads?: number },
  ): TrainedTokenizer;
}

/** A folder that `AutoTokenizer.from_pretrained` opens. */
export interface ExportedTokenizer {
  /** Empty if this tokenizer cannot be exported. `limits` then gives the reason. */
  files: TokenizerFile[];
  /** Sentences for the user, on each way in which the folder's ids or text can differ from ours. */
  limits: string[];
}

export interface TokenizerKind {
  /** Whether a file is of this kind, going by its content. A kind without this method has no file. */
  recognizes?(file: TokenizerFile): boolean;
  /** The options that suit a file of this kind when the user gives none. */
  defaultOptions?(file: TokenizerFile): TokenizerOptions;
  /** The first of `files` is the vocabulary itself. */
  load(files: readonly TokenizerFile[], options: TokenizerOptions, onWarning: (message: string) => void): Tokenizer;
  /** The tokenizer for an encoder that a problem's `loadVocab` returned, and the name of the class that it must be of. */
  adopting?: { className: string; wrap(encoder: unknown): Tokenizer | undefined };
  training?: Training;
  /** The files that let `transformers` use a tokenizer which this kind loaded or trained. */
  exportFiles?(tokenizer: Tokenizer): ExportedTokenizer;
}

/** One of many texts or pieces cannot be encoded. */
export class EncodingFailure extends VocabularyError {
  constructor(
    readonly index: number,
    cause: VocabularyError,
  ) {
    super(cause.message, { cause });
  }
}

export function pathOf({ path, name }: TokenizerFile): string {
  return path ?? name;
}

/** The ids of one feature: its texts' ids, with the special ids around and between them. */
export function framed({ start, between, end }: Framing, texts: readonly (readonly number[])[]): number[] {
  const middle = texts.flatMap((ids, index) => (index === 0 ? ids : between.concat(ids)));
  return start.concat(middle, end);
}
