//   new TokenTextEncoder(["hello", "world"], { lowercase: true }).encode("Hello, wide world!")  →  [1, 3, 2]
import { VocabularyError } from "../core/errors.js";
import { trimWhiteSpace } from "../core/white-space.js";
import { requireKnownOptions, requireText, requireWholeNumber, stringList } from "../core/arguments.js";
import type { TokenizerFile } from "../core/tokenizer.js";
import { md5Hex } from "../platform/index.js";
import { isMixed, toLowerCase } from "./characters.js";
import { parseEncoderFile, pathToSave, readEncoderFile, requireSingleLines, writeEncoderFile } from "./encoder-file.js";
import { PADDING, checkedIds, type Ids, type TextEncoder } from "./text-encoder.js";
import { Tokenizer } from "./tokenizer.js";

/** The options of `text.TokenTextEncoder`. */
export interface TokenTextEncoderOptions {
  /** The number of ids that unknown tokens share, by hash. With 0, an unknown token is an error. Default: 1. */
  oovBuckets?: number;
  /** What those ids decode as. Default: "UNK". */
  oovToken?: string;
  /** Puts the vocabulary and every text in lower case. Default: false. */
  lowercase?: boolean;
  /** Default: one that keeps words, and the vocabulary's tokens that mix word characters with others. */
  tokenizer?: Tokenizer;
  /** Trims white space from the vocabulary's tokens. Default: true. */
  stripVocab?: boolean;
  /** What `decode` puts between tokens. The file does not keep it. Default: " ". */
  decodeTokenSeparator?: string;
}

const OPTIONS = ["oovBuckets", "oovToken", "lowercase", "tokenizer", "stripVocab", "decodeTokenSeparator"];
const SAVED_DEFAULTS = { oov_buckets: 1, oov_token: "UNK", lowercase: false, has_tokenizer: false };

/** One id for each token of a list. Padding comes first, then the tokens, then the buckets for unknown ones. */
export class TokenTextEncoder implements TextEncoder {
  /** The token of each id from 1 up. */
  readonly tokens: readonly string[];
  /** How many ids the unknown tokens are hashed to. */
  readonly oovBuckets: number;
  /** What the id of an unknown token decodes as. */
  readonly oovToken: string;
  /** Whether text is lower-cased before it is looked up. */
  readonly lowercase: boolean;
  /** What cuts text into tokens. */
  readonly tokenizer: Tokenizer;
  readonly vocabSize: number;
  readonly #ids: Map<string, number>;
  readonly #hasOwnTokenizer: boolean;
  readonly #separator: string;

  /** A token that is listed twice encodes as its later id. */
  constructor(vocabList: Iterable<string>, options: TokenTextEncoderOptions = {}) {
    requireKnownOptions("TokenTextEncoder", options, OPTIONS);
    const { oovBuckets = 1, oovToken = "UNK", lowercase = false, stripVocab = true, tokenizer } = options;
    requireWholeNumber("oovBuckets", oovBuckets, 0);
    requireText("oovToken", oovToken);
    let tokens = stringList("vocabList", vocabList);
    if (stripVocab) tokens = tokens.map(trimWhiteSpace);
    if (lowercase) tokens = tokens.map(toLowerCase);
    this.tokens = tokens;
    this.oovBuckets = oovBuckets;
    this.oovToken = oovToken;
    this.lowercase = Boolean(lowercase);
    this.tokenizer = tokenizer ?? new Tokenizer({ reservedTokens: new Set(tokens.filter(isMixed)) });
    this.vocabSize = 1 + tokens.length + oovBuckets;
    this.#ids = new Map(tokens.map((token, index) => [token, 1 + index]));
    this.#hasOwnTokenizer = this.tokenizer === tokenizer;
    this.#separator = options.decodeTokenSeparator ?? " ";
  }

  /** Reads `<prefix>.tokens`, or the file `prefix` itself, and the tokenizer that was saved beside it. */
  static loadFromFile(prefix: string): TokenTextEncoder {
    const file = readEncoderFile("TokenTextEncoder", prefix);
    return TokenTextEncoder.parse(file, (path) => Tokenizer.loadFromFile(path));
  }

  /** @internal As `loadFromFile`, from the file's bytes. `tokenizerAt` is called if the file asks for a tokenizer. */
  static parse(file: TokenizerFile, tokenizerAt: (path: string) => Tokenizer): TokenTextEncoder {
    const { path, lines, settings } = parseEncoderFile("TokenTextEncoder", file, SAVED_DEFAULTS);
    requireWholeNumber(`${path}, line 2: oov_buckets`, settings.oov_buckets, 0);
    return new TokenTextEncoder(lines, {
      oovBuckets: settings.oov_buckets,
      oovToken: settings.oov_token,
      lowercase: settings.lowercase,
      tokenizer: settings.has_tokenizer ? tokenizerAt(pathToSave("Tokenizer", path)) : undefined,
    });
  }

  encode(text: string): number[] {
    requireText("The text", text);
    const tokens = this.tokenizer.tokenize(this.lowercase ? toLowerCase(text) : text);
    return tokens.map((token) => this.#ids.get(token) ?? 1 + this.tokens.length + this.#bucketOf(token));
  }

  /** Every id past the tokens decodes as `oovToken`. */
  decode(ids: Ids): string {
    return this.decodeList(checkedIds(ids, this.vocabSize, Infinity).filter((id) => id !== 0)).join(this.#separator);
  }

  decodeList(ids: Ids): string[] {
    const known = checkedIds(ids, this.vocabSize, Infinity);
    return known.map((id) => (id === 0 ? PADDING : (this.tokens[id - 1] ?? this.oovToken)));
  }

  /** Writes `<prefix>.tokens`, and `<prefix>.tokens.tokenizer` if a tokenizer was given. */
  saveToFile(prefix: string): void {
    requireSingleLines(this.tokens);
    const padded = this.tokens.find((token) => token !== trimWhiteSpace(token));
    if (padded !== undefined) {
      throw new VocabularyError(
        `Cannot save the token ${JSON.stringify(padded)}: loading trims white space, and the file cannot say ` +
          "otherwise. Leave stripVocab on, or keep the list of tokens yourself.",
      );
    }
    const path = pathToSave("TokenTextEncoder", prefix);
    if (this.#hasOwnTokenizer) this.tokenizer.saveToFile(path);
    writeEncoderFile("TokenTextEncoder", path, this.tokens, {
      oov_buckets: this.oovBuckets,
      oov_token: this.oovToken,
      lowercase: this.lowercase,
      ...(this.#hasOwnTokenizer && { has_tokenizer: true }),
    });
  }

  #bucketOf(token: string): number {
    if (this.oovBuckets === 1) return 0;
    if (this.oovBuckets === 0) {
      throw new VocabularyError(
        `The vocabulary has no token ${JSON.stringify(token)}. Add it, or set oovBuckets to 1 or more.`,
      );
    }
    return Number(BigInt(`0x${md5Hex(token)}`) % BigInt(this.oovBuckets));
  }
}
