import { VocabularyError } from "../core/errors.js";
import {
  EOS_ID,
  PAD_ID,
  RESERVED_TOKENS,
  idsToDecode,
  type DecodeOptions,
  type TextEncoder,
} from "../core/text-encoder.js";
import { compareTokens, keepCommonest } from "../core/token-counts.js";
import type { TokenCounts } from "../core/token-table.js";
import { decodeUtf8 } from "../core/utf8.js";
import { loadedFrom, readVocabularyText, vocabularyLines } from "../core/vocabulary-file.js";
import { isWhiteSpace, trimWhiteSpace } from "../core/white-space.js";
import { emitWarning, writeFile } from "../platform/index.js";

/** The options of `TokenTextEncoder`. */
export interface TokenTextEncoderOptions {
  /** The token that stands for words outside the vocabulary. Without one, such a word is an error. */
  oovToken?: string;
  /** Reverses the order of the ids. Default: false. */
  reverse?: boolean;
}

/** The options of `TokenTextEncoder.load`. */
export interface TokenLoadOptions extends TokenTextEncoderOptions {
  /** Gets the warning about a file that starts with real words. Default: `process.emitWarning`. */
  onWarning?: (message: string) => void;
}

/** `<pad>`, `[PAD]`, `</s>`, `_EOS`, `PAD`: the spellings of a token that is no word. */
const PLACEHOLDER = /^(<.+>|\[.+\]|_+[A-Za-z]+_*|PAD|EOS|pad|eos|)$/;

/** A vocabulary of whole words, for text that is already cut at white space. */
export class TokenTextEncoder implements TextEncoder {
  #tokens: readonly string[] = [];
  #ids = new Map<string, number>();
  #oovId: number | undefined;
  readonly #reverse: boolean;
  /** @internal Whether the ids of padding and of the end of a sequence are real words. */
  reservesNoIds = false;

  /** Numbers `tokens` from 2 up, after `<pad>` and `<EOS>`. */
  constructor(tokens: Iterable<string>, options: TokenTextEncoderOptions = {}) {
    this.#reverse = options.reverse ?? false;
    const words = [...tokens].filter((token) => !RESERVED_TOKENS.includes(token));
    this.#number([...RESERVED_TOKENS, ...words], options.oovToken, "the vocabulary");
  }

  /** Reads a file with one token on each line. The line gives the id, so the first two should be no real words. */
  static load(path: string, options: TokenLoadOptions = {}): TokenTextEncoder {
    return loadedFrom(path, TokenTextEncoder.parse(readVocabularyText(path), path, options));
  }

  /** @internal As `load`, from the file's text. */
  static parse(fileText: string, path: string, options: TokenLoadOptions): TokenTextEncoder {
    const tokens = vocabularyLines(fileText).map(trimWhiteSpace);
    const words = tokens.slice(0, 2).filter((token) => !PLACEHOLDER.test(token));
    if (words.length > 0) {
      (options.onWarning ?? emitWarning)(
        `${path} starts with ${words.map((word) => JSON.stringify(word)).join(" and ")}, but ids 0 and 1 mean padding ` +
          "and end of sequence. Put the lines <pad> and <EOS> first.",
      );
    }
    const encoder = new TokenTextEncoder([], { reverse: options.reverse });
    encoder.#number(tokens, options.oovToken, path);
    encoder.reservesNoIds = words.length > 0;
    return encoder;
  }

  get vocabSize(): number {
    return this.#tokens.length;
  }

  encode(text: string): number[] {
    const ids: number[] = [];
    for (let start = 0; start < text.length;) {
      let end = start;
      while (end < text.length && !isWhiteSpace(text.charCodeAt(end))) end++;
      if (end > start) ids.push(this.#idOf(text.slice(start, end)));
      start = end + 1;
    }
    return this.#reverse ? ids.reverse() : ids;
  }

  decode(ids: ArrayLike<number>, options?: DecodeOptions): string {
    const kept = this.reservesNoIds && options?.stripExtraneous ? withoutEnding(ids) : idsToDecode(ids, options);
    return this.decodeList(kept).join(" ");
  }

  decodeList(ids: ArrayLike<number>): string[] {
    const tokens = Array.from(ids, (id) => this.#tokens[id] ?? `ID_${id}`);
    return this.#reverse ? tokens.reverse() : tokens;
  }

  /** Writes a file with one token on each line, which `load` reads. */
  save(path: string): void {
    writeFile(path, this.fileText());
  }

  /** @internal */
  get tokens(): readonly string[] {
    return this.#tokens;
  }

  /** @internal */
  get isReversed(): boolean {
    return this.#reverse;
  }

  /** @internal */
  get oovId(): number | undefined {
    return this.#oovId;
  }

  /** @internal */
  fileText(): string {
    const broken = this.#tokens.find((token) => token.includes("\n") || token !== trimWhiteSpace(token));
    if (broken !== undefined) {
      throw new VocabularyError(`The token ${JSON.stringify(broken)} would not load again: remove its white space.`);
    }
    return this.#tokens.map((token) => `${token}\n`).join("");
  }

  #number(tokens: readonly string[], oovToken: string | undefined, source: string): void {
    this.#tokens = tokens;
    this.#ids = new Map(tokens.map((token, id) => [token, id]));
    if (oovToken === undefined) return;
    this.#oovId = this.#ids.get(oovToken);
    if (this.#oovId === undefined) {
      throw new VocabularyError(`The oovToken ${JSON.stringify(oovToken)} is not in ${source}. Add it there.`);
    }
  }

  #idOf(word: string): number {
    const id = this.#ids.get(word) ?? this.#oovId;
    if (id !== undefined) return id;
    throw new VocabularyError(
      `The word ${JSON.stringify(word.slice(0, 80))} is not in the vocabulary. Add it, or set oovToken.`,
    );
  }
}

/** Where ids 0 and 1 are words too, only what a stored sequence is known to end in may go: one 1, then any 0s. */
function withoutEnding(ids: ArrayLike<number>): number[] {
  const list = Array.from(ids);
  const last = list.findLastIndex((id) => id !== PAD_ID);
  return list[last] === EOS_ID ? list.slice(0, last) : list;
}

/** The tokens of a vocabulary of at most `size`: `reserved`, then the commonest other words, the commonest first. */
export function commonestWords(all: TokenCounts, size: number, reserved: readonly string[]): string[] {
  const kept = keepCommonest(all, size + 1);
  const words = Array.from(kept.counts.keys())
    .sort((a, b) => kept.counts[b] - kept.counts[a] || compareTokens(kept, a, b))
    .map((token) => decodeUtf8(kept.bytes, kept.offsets[token], kept.offsets[token + 1]));
  return [...new Set([...reserved, ...words])].filter((word) => word !== "").slice(0, Math.max(size, reserved.length));
}
