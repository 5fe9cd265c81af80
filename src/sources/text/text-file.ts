// The one place where a file in any encoding becomes UTF-8.
import { isAscii, isUtf8 } from "node:buffer";
import { basename } from "node:path";
import { InputError, UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { BlockStream, openBytes } from "../files/block-stream.js";
import {
  byteOrderMark,
  HEAD_BYTES,
  isMostlyUtf8,
  namesUtf8,
  otherFormat,
  takeCensus,
  unmarkedUtf16,
} from "./detect-encoding.js";
import { guessLegacyEncoding } from "./legacy-encoding.js";
import { reject, type Fault, type Reading } from "../read-options.js";
import type { Origins } from "../text-source.js";
import { CR, LF, UNDECODABLE } from "./utf8.js";

/** How far past its first non-ASCII block a file is searched for enough evidence of its encoding. */
const EVIDENCE_BYTES = 16 * 2 ** 20;
const ENOUGH_LINES = 500;

/** Whether a file that starts so is read as it is, provided that all of it is valid UTF-8. */
export function startsAsUtf8(head: Buffer, { encoding }: Reading): boolean {
  if (otherFormat(head)) return false;
  const declared = byteOrderMark(head)?.encoding ?? encoding;
  return declared === undefined ? !unmarkedUtf16(head) : namesUtf8(declared);
}

/** An open text file. Whoever makes one closes its `blocks`. */
export class TextFile {
  /** The text, with no byte-order mark. It is not validated: the reader does that, and can name the line. */
  readonly blocks = new BlockStream(this.read());
  /** The file's encoding, as far as the blocks so far tell. */
  encoding = "UTF-8";
  /** The length of the byte-order mark that was taken off. */
  markBytes = 0;
  /** In a file with no `\n` at all, lines end at `\r`. */
  readonly mayEndLinesAtReturn: boolean = true;

  constructor(
    readonly path: string,
    readonly reading: Reading,
    /** The file's bytes, if the caller has already looked at them. */
    private readonly raw = openBytes(path, reading),
  ) {}

  /** Throws an error that names the line, or counts the record as left out. */
  reject(line: number, fault: Fault): void {
    if (this.reading.onError === "skip") this.reading.dropped(fault.reason);
    else reject(this.reading, { file: this.path, line: this.lineInFile(line) }, fault);
  }

  /** For a fault that cannot be skipped. */
  error(line: number, problem: string): InputError {
    return new InputError({ file: this.path, line: this.lineInFile(line) }, problem);
  }

  /** The origins of rows that start in these lines. */
  originsOf(lines: ArrayLike<number>, linesBefore = 0): Origins {
    const numbers = Array.from(lines, (line) => this.lineInFile(linesBefore + line));
    return { files: [this.path], unit: "line", numbers };
  }

  /** The number in the whole file of a line that is counted from the start of `blocks`. */
  protected lineInFile(line: number): number {
    return line;
  }

  private async *read(): AsyncGenerator<Buffer, void> {
    try {
      yield* this.decode(this.raw);
    } finally {
      await this.raw.close();
    }
  }

  protected async *decode(raw: BlockStream): AsyncGenerator<Buffer, void> {
    const head = await raw.peek(HEAD_BYTES);
    const problem = otherFormat(head);
    if (problem) throw new InputError({ file: this.path }, problem);

    const mark = byteOrderMark(head);
    this.markBytes = mark?.length ?? 0;
    raw.skip(this.markBytes);
    const known = mark?.encoding ?? this.reading.encoding ?? unmarkedUtf16(head);
    if (known === undefined) return yield* this.detect(raw);
    if (namesUtf8(known)) return yield* raw;
    if (known !== this.reading.encoding) this.reading.notice(`Read ${basename(this.path)} as ${known}.`);
    yield* this.transcode(raw, known);
  }

  /** ASCII reads the same in every candidate, so the choice waits for the first block that has anything else. */
  private async *detect(raw: BlockStream): AsyncGenerator<Buffer, void> {
    for (let ahead = await raw.peek(1); isAscii(ahead); ahead = await raw.peek(1)) {
      if (ahead.length === 0) return;
      raw.skip(ahead.length);
      yield ahead;
    }
    const isClearlyUtf8 = (bytes: Buffer): boolean => {
      const lines = bytes.subarray(0, bytes.lastIndexOf(LF) + 1);
      return isUtf8(bytes) || (isUtf8(lines) && !isAscii(lines));
    };
    const evidence = await raw.peekUntil(
      (bytes) => isClearlyUtf8(bytes) || takeCensus(bytes).invalidLines >= ENOUGH_LINES,
      EVIDENCE_BYTES,
    );
    if (isClearlyUtf8(evidence) || isMostlyUtf8(takeCensus(evidence))) return yield* raw;
    if (evidence.includes(0)) {
      const problem = "this looks like binary data, not text. If it is text, name its encoding with --encoding.";
      throw new InputError({ file: this.path }, problem);
    }
    yield* this.transcodeGuessed(raw, await guessLegacyEncoding(evidence));
  }

  protected async *transcodeGuessed(raw: BlockStream, guess: string): AsyncGenerator<Buffer, void> {
    this.reading.notice(
      `${basename(this.path)} is not UTF-8, and was read as ${guess}. If that is wrong, pass --encoding.`,
    );
    yield* this.transcode(this.refuseUtf8(raw), guess);
  }

  /** A guess rests on the start of the file. UTF-8 further on would be garbled by it. */
  private async *refuseUtf8(raw: BlockStream): AsyncGenerator<Buffer, void> {
    for await (const block of raw) {
      const census = takeCensus(block.subarray(0, Math.max(block.lastIndexOf(LF), block.lastIndexOf(CR), 0)));
      if (census.validLines > 2 && census.validLines > census.invalidLines) {
        const problem =
          `it starts as ${this.encoding} and goes on as UTF-8. ` +
          "Convert it to one encoding, or pass --encoding=utf-8 to find the lines that are not UTF-8.";
        throw new InputError({ file: this.path }, problem);
      }
      yield block;
    }
  }

  private async *transcode(raw: AsyncIterable<Buffer>, encoding: string): AsyncGenerator<Buffer, void> {
    const { default: iconv } = await import("iconv-lite");
    if (!iconv.encodingExists(encoding)) {
      throw new UsageError(
        `${showValue(encoding)} is not a known encoding. Use a name such as utf-8, utf-16le, windows-1252 or shift_jis.`,
      );
    }
    this.encoding = encoding;
    const decoder = iconv.getDecoder(encoding);
    // In UTF-16 and UTF-32, U+FFFD may be the user's own; from other decoders it reports a failure.
    const isWide = /^(utf.?(16|32)|ucs)/i.test(encoding);
    const toUtf8 = (text: string): Buffer => markUndecodable(isWide ? text : text.replaceAll("\ufffd", "\udfff"));
    let size = 0;
    // A character that straddles two blocks must not be taken for two broken ones.
    let held = "";
    for await (const block of raw) {
      size += block.length;
      const text = held + decoder.write(block);
      held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : "";
      yield toUtf8(text.slice(0, text.length - held.length));
    }
    yield toUtf8(held + (decoder.end() ?? ""));
    if (isWide && size % 2 === 1) yield Buffer.of(UNDECODABLE);
  }
}

/** The text as UTF-8, with {@link UNDECODABLE} for each lone surrogate. */
function markUndecodable(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const mark = Buffer.of(UNDECODABLE);
  return Buffer.concat(text.split(/\p{Surrogate}/u).flatMap((piece) => [mark, Buffer.from(piece)])).subarray(1);
}
