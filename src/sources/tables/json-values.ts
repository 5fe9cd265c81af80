// Cuts JSON into the texts of its records, without holding the file.
import { InputError } from "../../support/errors.js";
import { lineBatches } from "../lines/line-batches.js";
import { faultError, tooLong, type Fault } from "../read-options.js";
import type { TextFile } from "../text/text-file.js";
import { CR, encodingFault, LF } from "../text/utf8.js";

export interface JsonText {
  line: number;
  text: string | Fault;
}

/** One record for each line that is not empty. */
export async function* jsonLines(file: TextFile): AsyncGenerator<JsonText[], void> {
  for await (const { rows, bytes, bounds, line, faults } of lineBatches(file)) {
    const records: JsonText[] = [];
    for (let row = 0; row < rows; row++) {
      const text = faults.get(row) ?? bytes.toString(undefined, bounds[2 * row], bounds[2 * row + 1]);
      if (text !== "") records.push({ line: line + row, text });
    }
    yield records;
  }
}

/** The items of a top-level array, or top-level objects that follow one another over any number of lines. */
export async function* jsonItems(file: TextFile): AsyncGenerator<JsonText[], void> {
  const cutter = new ItemCutter(file);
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

  constructor(private readonly file: TextFile) {}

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

  private hold(piece: Buffer): void {
    const { reading, path } = this.file;
    this.size += piece.length;
    if (this.size <= reading.maxSampleBytes) this.pieces.push(piece);
    else if (reading.onError === "fail")
      throw faultError({ file: path, line: this.itemLine }, tooLong("record", reading));
  }

  private takeItem(last: Buffer): JsonText {
    const { reading, encoding } = this.file;
    this.hold(last);
    const bytes = this.pieces.length === 1 ? this.pieces[0] : Buffer.concat(this.pieces);
    const fault = this.size > reading.maxSampleBytes ? tooLong("record", reading) : encodingFault(bytes, encoding);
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

/** Valid JSON with each number in quotes, so that parsing keeps it as it is written. */
export function quoteNumbers(json: string): string {
  const token = /"|-?\d[\d.eE+-]*/g;
  let quoted = "";
  let copied = 0;
  for (let found = token.exec(json); found; found = token.exec(json)) {
    if (found[0] === '"') token.lastIndex = closingQuote(json, found.index) + 1;
    else {
      quoted += `${json.slice(copied, found.index)}"${found[0]}"`;
      copied = token.lastIndex;
    }
  }
  return quoted + json.slice(copied);
}

function closingQuote(json: string, opening: number): number {
  for (let at = opening; ;) {
    at = json.indexOf('"', at + 1);
    let backslashes = 0;
    while (json[at - backslashes - 1] === "\\") backslashes++;
    if (backslashes % 2 === 0) return at;
  }
}
