//   const encoder = await SubwordTextEncoder.buildFromCorpus(lines, { targetVocabSize: 2 ** 13 });
//   encoder.decode(encoder.encode("any text at all")) === "any text at all";
import { VocabularyError } from "../core/errors.js";
import { requireText, stringList } from "../core/arguments.js";
import type { TokenizerFile } from "../core/tokenizer.js";
import { linesAsRead, parseEncoderFile, readEncoderFile, writeEncoderFile } from "./encoder-file.js";
import { joinUnescaped } from "./escaped-tokens.js";
import { buildSubwords, type BuildFromCorpusOptions } from "./subword-builder.js";
import { SubwordSegmenter } from "./subword-segmenter.js";
import { BYTE_COUNT, checkedIds, listEntries, spellings, type Ids, type TextEncoder } from "./text-encoder.js";

/**
 * TensorFlow Datasets' subword encoder. Padding comes first, then the subwords, then the 256 bytes, which spell
 * whatever the subwords cannot.
 */
export class SubwordTextEncoder implements TextEncoder {
  /** The subword of each id from 1 up. A final `_` is a space, and `\&undsc` is an underscore. */
  readonly subwords: readonly string[];
  readonly vocabSize: number;
  readonly #lines: readonly string[];
  #segmenter: SubwordSegmenter | undefined;
  #spellings: Uint8Array[] | undefined;

  /**
   * A subword with a line break does not survive the file. The list is taken as its file will be read, so that the
   * ids are the same before and after saving, here and in Python.
   */
  constructor(vocabList: Iterable<string>) {
    this.#lines = stringList("vocabList", vocabList).flatMap((subword) => (subword === "" ? [] : [`'${subword}'`]));
    this.subwords = unquoted(linesAsRead(`${this.#lines.join("\n")}\n`.toWellFormed()));
    this.vocabSize = 1 + this.subwords.length + BYTE_COUNT;
  }

  /** Builds a vocabulary from texts, such as the lines of a corpus. Memory grows with the distinct tokens only. */
  static async buildFromCorpus(
    corpus: Iterable<string> | AsyncIterable<string>,
    options: BuildFromCorpusOptions,
  ): Promise<SubwordTextEncoder> {
    return new SubwordTextEncoder(await buildSubwords(corpus, options));
  }

  /** Reads `<prefix>.subwords`, or the file `prefix` itself. */
  static loadFromFile(prefix: string): SubwordTextEncoder {
    return SubwordTextEncoder.parse(readEncoderFile("SubwordTextEncoder", prefix));
  }

  /** @internal As `loadFromFile`, from the file's bytes. */
  static parse(file: TokenizerFile): SubwordTextEncoder {
    const { path, lines } = parseEncoderFile("SubwordTextEncoder", file, {});
    // A subword may hold quotes and line breaks, so only the two ends of the list can be checked.
    const entries = lines.filter((line) => line !== "").join("\n");
    if (entries !== "" && !(entries.length > 1 && entries.startsWith("'") && entries.endsWith("'"))) {
      throw new VocabularyError(
        `${path}, line ${entries.startsWith("'") ? lines.length + 2 : 3}: a subword must stand in single quotes. ` +
          "Is the file cut short, or edited?",
      );
    }
    return new SubwordTextEncoder(unquoted(lines));
  }

  encode(text: string): number[] {
    requireText("The text", text);
    this.#segmenter ??= new SubwordSegmenter(this.subwords);
    return this.#segmenter.encode(text);
  }

  /** Bytes that are not UTF-8 decode as U+FFFD. */
  decode(ids: Ids): string {
    this.#spellings ??= spellings(this.subwords.map((subword) => subword.replace(/_$/, " ")));
    const table = this.#spellings;
    return joinUnescaped(checkedIds(ids, this.vocabSize).map((id) => table[id]));
  }

  decodeList(ids: Ids): string[] {
    return listEntries(ids, this.subwords);
  }

  /** Writes `<prefix>.subwords`. */
  saveToFile(prefix: string): void {
    writeEncoderFile("SubwordTextEncoder", prefix, this.#lines);
  }
}

/** Each line loses its first and last character, even the pieces of a subword with a line break, as in TFDS. */
function unquoted(lines: readonly string[]): string[] {
  return lines.map((line) => line.replace(/^.|.$/gsu, "")).filter((subword) => subword !== "");
}
