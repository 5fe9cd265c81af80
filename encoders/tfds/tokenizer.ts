//   new Tokenizer().tokenize("It's snake_case.")  →  ["It", "s", "snake_case"]
import { requireKnownOptions, requireText } from "../core/arguments.js";
import type { TokenizerFile } from "../core/tokenizer.js";
import { endOfRun, isWordCharacter } from "./characters.js";
import { parseEncoderFile, readEncoderFile, writeEncoderFile } from "./encoder-file.js";
import { distinctTokens, reservedSplitter, type ReservedSplitter } from "./reserved-tokens.js";

/** The options of `text.Tokenizer`. */
export interface TokenizerOptions {
  /** Drops what lies between words. With false, `join` gives the text back exactly. Default: true. */
  alphanumOnly?: boolean;
  /** Strings that stay whole wherever they occur. Of two that start at one place, the first listed wins. Default: none. */
  reservedTokens?: Iterable<string>;
}

/** Cuts text wherever letters, digits and `_` meet other characters. */
export class Tokenizer {
  /** Whether the runs between words are left out. */
  readonly alphanumOnly: boolean;
  /** The strings that are never cut. */
  readonly reservedTokens: readonly string[];
  readonly #split: ReservedSplitter;

  constructor(options: TokenizerOptions = {}) {
    requireKnownOptions("Tokenizer", options, ["alphanumOnly", "reservedTokens"]);
    this.alphanumOnly = Boolean(options.alphanumOnly ?? true);
    this.reservedTokens = distinctTokens("reservedTokens", options.reservedTokens ?? []);
    this.#split = reservedSplitter(this.reservedTokens);
  }

  /** Reads `<prefix>.tokenizer`, or the file `prefix` itself. */
  static loadFromFile(prefix: string): Tokenizer {
    return Tokenizer.parse(readEncoderFile("Tokenizer", prefix));
  }

  /** @internal As `loadFromFile`, from the file's bytes. */
  static parse(file: TokenizerFile): Tokenizer {
    const { settings } = parseEncoderFile("Tokenizer", file, { alphanum_only: true, reserved_tokens: [] as string[] });
    return new Tokenizer({ alphanumOnly: settings.alphanum_only, reservedTokens: settings.reserved_tokens });
  }

  /** The tokens of `text`. None is empty. */
  tokenize(text: string): string[] {
    requireText("The text", text);
    const tokens: string[] = [];
    this.#split(text).forEach((piece, index) => {
      if (index % 2 === 1) return void tokens.push(piece);
      for (let start = 0, end: number; start < piece.length; start = end) {
        end = endOfRun(piece, start);
        if (!this.alphanumOnly || isWordCharacter(piece.codePointAt(start)!)) tokens.push(piece.slice(start, end));
      }
    });
    return tokens;
  }

  /** Joins tokens: with spaces if `alphanumOnly`, else with nothing. */
  join(tokens: readonly string[]): string {
    return tokens.join(this.alphanumOnly ? " " : "");
  }

  /** Writes `<prefix>.tokenizer`. */
  saveToFile(prefix: string): void {
    const settings = { alphanum_only: this.alphanumOnly, reserved_tokens: this.reservedTokens };
    writeEncoderFile("Tokenizer", prefix, [], settings);
  }
}
