// Cuts JSON into the texts of its records, without holding the file.
import { InputError } from "../../../support/errors.js";
import { formatBytes } from "../../../support/format.js";
import { tooLong, type Fault } from "../../read-options.js";
import type { TextFile } from "../../text/text-file.js";
import { CR, encodingFault, LF } from "../../text/utf8.js";

export interface JsonText {
  line: number;
  text: string | Fault;
}

/**
 * The items of a top-level array, or top-level objects that follow one another over any number of lines.
 * `maxItemBytes` is for items that hold many records, and stands in for the limit on one sample.
 */
export async function* jsonItems(file: TextFile, maxItemBytes?: number): AsyncGenerator<JsonText[], void> {
  const cutter = new ItemCutter(file, maxItemBytes);
  for await (const block of file.blocks) yield cutter.cut(block);
  cutter.finish();
}

const [QUOTE, BACKSLASH, COMMA, OPEN_ARRAY, CLOSE_ARRAY, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

/** Follows only strings and brackets; `JSON.parse` judges each item. */
class ItemCutter {
  private line = 1;
  private previous = 0;
  private isInArray = false;
  private isInString = false;
  private isEscaped = false;
  /** The open brackets of the item. */
  private depth = 0;
  /** The line on which the open item starts, or 0 between items. */
  private itemLine = 0;
  /** What earlier blocks held of the open item. */
  private pieces: Buffer[] = [];
  private size = 0;

  constructor(
    private readonly file: TextFile,
    private readonly maxItemBytes: number | undefined,
  ) {}

  cut(block: Buffer): JsonText[] {
    const items: JsonText[] = [];
    let start = 0;
    for (let at = 0; at < block.length; at++) {
      if (this.isInString) {
        at = this.skipString(block, at);
        continue;
      }
      const byte = block[at];
      if (byte <= 0x20) {
        if (byte === CR || (byte === LF && (at > 0 ? block[at - 1] : this.previous) !== CR)) this.line++;
      } else if (this.itemLine === 0 && !this.isInArray && byte !== OPEN_OBJECT) {
        if (byte !== OPEN_ARRAY) throw this.broken(this.line, "there is text outside the array");
        this.isInArray = true;
      } else if (this.depth === 0 && this.isInArray && (byte === COMMA || byte === CLOSE_ARRAY)) {
        if (this.itemLine > 0) items.push(this.takeItem(block.subarray(start, at)));
        this.isInArray = byte === COMMA;
      } else {
        if (this.itemLine === 0) {
          this.itemLine = this.line;
          start = at;
        }
        if (byte === QUOTE) this.isInString = true;
        else if (byte === OPEN_ARRAY || byte === OPEN_OBJECT) this.depth++;
        else if ((byte === CLOSE_ARRAY || byte === CLOSE_OBJECT) && this.depth > 0) this.depth--;
        if (this.depth === 0 && !this.isInArray) items.push(this.takeItem(block.subarray(start, at + 1)));
      }
    }
    if (this.itemLine > 0) this.hold(block.subarray(start));
    this.previous = block[block.length - 1];
    return items;
  }

  finish(): void {
    if (this.itemLine > 0 && (this.depth > 0 || this.isInString))
      throw this.broken(this.itemLine, "the record that starts here never ends");
    if (this.isInArray) throw this.broken(this.line, 'the file ends before the array\'s "]"');
  }

  /** Returns the position of the closing quote, or the end of the block. */
  private skipString(block: Buffer, at: number): number {
    for (at += this.isEscaped ? 1 : 0; at < block.length; at++) {
      const byte = block[at];
      if (byte === QUOTE) break;
      if (byte === BACKSLASH) at++;
      else if (byte === LF || byte === CR) throw this.broken(this.line, "a string is not closed on its line");
    }
    this.isInString = at >= block.length;
    this.isEscaped = at > block.length;
    return at;
  }

  private get isTooLong(): boolean {
    return this.size > (this.maxItemBytes ?? this.file.reading.maxSampleBytes);
  }

  private hold(piece: Buffer): void {
    const { reading, path } = this.file;
    this.size += piece.length;
    if (!this.isTooLong) this.pieces.push(piece);
    else if (this.maxItemBytes !== undefined) {
      const problem = `this JSON value is over the limit of ${formatBytes(this.maxItemBytes)}. Save its records as JSON Lines.`;
      throw new InputError({ file: path, line: this.itemLine }, problem);
    } else if (reading.onError === "fail") this.file.reject(this.itemLine, tooLong("record", reading));
  }

  private takeItem(last: Buffer): JsonText {
    const { reading, encoding } = this.file;
    this.hold(last);
    const bytes = this.pieces.length === 1 ? this.pieces[0] : Buffer.concat(this.pieces);
    const fault = this.isTooLong ? tooLong("record", reading) : encodingFault(bytes, encoding);
    const item = { line: this.itemLine, text: fault ?? bytes.toString() };
    this.pieces = [];
    this.size = 0;
    this.itemLine = 0;
    return item;
  }

  /** After this there is no telling where the next record starts, so it cannot be skipped. */
  private broken(line: number, cause: string): InputError {
    return new InputError(
      { file: this.file.path, line },
      `this is not valid JSON: ${cause}. Correct it, or export the file again.`,
    );
  }
}
