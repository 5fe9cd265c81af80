//   const encoder = await SubwordTextEncoder.buildFromText(lines, { targetSize: 8192 });
//   encoder.decode(encoder.encode("any text at all")) === "any text at all";
import { requireKnownOptions } from "../../core/arguments.js";
import { VocabularyError } from "../../core/errors.js";
import { idsToDecode, type DecodeOptions, type TextEncoder } from "../../core/text-encoder.js";
import { TokenCounter, listTokens } from "../../core/token-counts.js";
import type { TokenCounts } from "../../core/token-table.js";
import { detokenize } from "../../core/word-edges.js";
import { loadedFrom, readVocabularyText } from "../../core/vocabulary-file.js";
import { emitWarning, writeFile } from "../../platform/index.js";
import { unescapeToken } from "./escaping.js";
import { Segmenter } from "./segmenter.js";
import { formatSubwordFile, parseSubwordFile } from "./subword-file.js";
import { buildSubwordVocabulary, type SubwordBuildOptions } from "./vocabulary-builder.js";

const BUILD_OPTIONS: (keyof SubwordBuildOptions)[] = [
  "targetSize",
  "exactSize",
  "minCount",
  "maxSubtokenLength",
  "additionalReservedTokens",
  "onWarning",
];

/** Tensor2Tensor's invertible subword encoder. Any text can be encoded, and decodes to itself. */
export class SubwordTextEncoder implements TextEncoder {
  /** The escaped subtoken of each id. A `_` ends a token. */
  readonly subtokens: readonly string[];
  readonly #fileText: string;
  #segmenter: Segmenter | undefined;

  /** Every encoder goes through the text of its file, so that it has the same ids before and after saving. */
  private constructor(fileText: string, source: string) {
    this.#fileText = fileText;
    this.subtokens = parseSubwordFile(fileText, source);
  }

  /** Reads a `.subwords` file. */
  static load(path: string): SubwordTextEncoder {
    return loadedFrom(path, new SubwordTextEncoder(readVocabularyText(path), path));
  }

  /** @internal As `load`, from the file's text. */
  static parse(fileText: string, path: string): SubwordTextEncoder {
    return new SubwordTextEncoder(fileText, path);
  }

  /** An encoder for a list of escaped subtokens, with `<pad>_` and `<EOS>_` in front. */
  static fromSubtokens(subtokens: readonly string[]): SubwordTextEncoder {
    return new SubwordTextEncoder(formatSubwordFile(subtokens), "The list of subtokens");
  }

  /** Builds a vocabulary from texts, such as the lines of a corpus. Memory grows with the distinct tokens only. */
  static async buildFromText(
    texts: Iterable<string> | AsyncIterable<string>,
    options: SubwordBuildOptions = {},
  ): Promise<SubwordTextEncoder> {
    requireKnownOptions("buildFromText", options, BUILD_OPTIONS);
    const counter = new TokenCounter();
    if (typeof texts === "string") {
      throw new VocabularyError(
        "buildFromText takes many texts. For a file, pass readLines(path); for one text, [text].",
      );
    }
    if (Symbol.iterator in texts) for (const text of texts) counter.addText(text);
    else for await (const text of texts) counter.addText(text);
    return build(counter.result(), options);
  }

  /** Builds a vocabulary from how often each token, as cut by `tokenize`, occurs. */
  static buildFromTokenCounts(
    counts: Iterable<readonly [string, number]> | Readonly<Record<string, number>>,
    options: SubwordBuildOptions = {},
  ): SubwordTextEncoder {
    requireKnownOptions("buildFromTokenCounts", options, BUILD_OPTIONS);
    const entries = Symbol.iterator in counts ? [...counts] : Object.entries(counts);
    for (const [token, count] of entries) {
      if (!Number.isInteger(count) || count < 0) {
        throw new VocabularyError(`The count of ${JSON.stringify(token)} must be a whole number, not ${count}.`);
      }
    }
    return build(
      listTokens(
        entries.map(([token]) => token),
        entries.map(([, count]) => count),
      ),
      options,
    );
  }

  get vocabSize(): number {
    return this.subtokens.length;
  }

  encode(text: string): number[] {
    if (typeof text !== "string") throw new TypeError(`encode takes a string, not ${typeof text}.`);
    return this.segmenter().encodeText(text);
  }

  /** Unknown ids decode as nothing. */
  decode(ids: ArrayLike<number>, options?: DecodeOptions): string {
    const escapedTokens = this.decodeList(idsToDecode(ids, options)).join("").split("_");
    return detokenize(escapedTokens.filter((token) => token !== "").map(unescapeToken));
  }

  decodeList(ids: ArrayLike<number>): string[] {
    return Array.from(ids, (id) => this.subtokens[id] ?? "");
  }

  /** Writes a `.subwords` file that Tensor2Tensor reads too. */
  save(path: string): void {
    writeFile(path, this.#fileText);
  }

  /** @internal */
  fileText(): string {
    return this.#fileText;
  }

  /** @internal */
  segmenter(): Segmenter {
    this.#segmenter ??= new Segmenter(this.subtokens);
    return this.#segmenter;
  }
}

function build(tokens: TokenCounts, options: SubwordBuildOptions): SubwordTextEncoder {
  const { subtokens, warning } = buildSubwordVocabulary(tokens, options);
  if (warning) (options.onWarning ?? emitWarning)(warning);
  return SubwordTextEncoder.fromSubtokens(subtokens);
}
