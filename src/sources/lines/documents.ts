// Texts of several lines: paragraphs, and whole files. Every line break in them becomes `\n`.
import { isUtf8 } from "node:buffer";
import { InputError } from "../../support/errors.js";
import { plural, showValue } from "../../support/format.js";
import { BatchBuilder } from "../batch-builder.js";
import { BLOCK_BYTES } from "../files/block-stream.js";
import { inputStatus, readIfSmall } from "../files/inputs.js";
import { startReadingRange } from "../ranges/cutting.js";
import { planWholeFiles, type RangeFormat } from "../ranges/range-format.js";
import { reject, tooLong, type Fault, type Reading, type ReadOptions } from "../read-options.js";
import type { TextBatch } from "../text-source.js";
import { byteOrderMark } from "../text/detect-encoding.js";
import { startsAsUtf8, TextFile } from "../text/text-file.js";
import { CR, encodingFault, LF, trimmedStart } from "../text/utf8.js";
import { lineBatches } from "./line-batches.js";

const LINE_BREAK = Buffer.of(LF);

/** A paragraph is the lines up to one that is blank. A broken line takes its whole paragraph with it. */
export async function* paragraphBatches(paths: readonly string[], reading: Reading): AsyncGenerator<TextBatch, void> {
  const builder = new BatchBuilder(reading);
  for (const path of paths) {
    const file = new TextFile(path, { ...reading, trim: false, trimWatch: undefined });
    let parts: Buffer[] = [];
    let size = 0;
    let firstLine = 0;
    let isBroken = false;
    const endParagraph = (): void => {
      if (parts.length > 0 && !isBroken) {
        builder.add([Buffer.concat(parts.slice(1))]);
        if (reading.tracksOrigins) builder.addOrigin(path, firstLine);
      }
      parts = [];
      size = 0;
      isBroken = false;
    };
    for await (const { rows, bytes, bounds, line, faults } of lineBatches(file)) {
      for (let row = 0; row < rows; row++) {
        const text = bytes.subarray(bounds[2 * row], bounds[2 * row + 1]);
        if (!faults.has(row) && trimmedStart(text, 0, text.length) === text.length) endParagraph();
        else if (!isBroken) {
          if (parts.length === 0) firstLine = line + row;
          parts.push(LINE_BREAK, text);
          size += 1 + text.length;
          const fault = faults.get(row) ?? (size > reading.maxSampleBytes + 1 && tooLong("paragraph", reading));
          if (fault) file.reject(firstLine, fault);
          isBroken = Boolean(fault);
        }
      }
      if (builder.isFull) yield* builder.take();
    }
    endParagraph();
  }
  yield* builder.take();
}

export async function* wholeFileBatches(paths: readonly string[], reading: Reading): AsyncGenerator<TextBatch, void> {
  const builder = new BatchBuilder(reading);
  const reader = new WholeFileReader(reading);
  for (const path of paths) {
    await reader.addTo(builder, path, [], inputStatus(path)?.kind === "stream");
    if (builder.isFull) yield* builder.take();
  }
  reader.reportEncodings((path) => path);
  yield* builder.take();
}

/** Files that are one text each. `otherCells` follow the text in every row, as a class's name does. */
export const WHOLE_TEXTS: RangeFormat<{ options: ReadOptions; otherCells: string[] }, null> = {
  plan: ({ files }, _, { weight }) => planWholeFiles(files, 1, weight),

  // A range ends with the file that fills it, so a very large file is its last.
  held: ({ files }, { paths }) => files.find(({ path }) => path === paths.at(-1))!.bytes,

  async *read({ options, otherCells }, { paths }) {
    const reading = startReadingRange(options);
    const builder = new BatchBuilder(reading);
    const reader = new WholeFileReader(reading);
    for (const path of paths) {
      await reader.addTo(builder, path, otherCells);
      if (builder.isFull) yield* builder.take();
    }
    // A count or an example would depend on where the ranges end.
    for (const encoding of reader.encodings) {
      reading.notice(`Read some files as ${encoding}. If that is wrong, pass --encoding.`);
    }
    yield* builder.take();
  },
};

/** Fewer files than this that are one text each are read in order, which gives the more exact notice. */
export const MANY_TEXTS = 1000;

/** Reads many files that are one text each. */
export class WholeFileReader {
  private readonly space: Buffer;
  /** The files that were not UTF-8, by their encoding. */
  private readonly detected = new Map<string, string[]>();

  constructor(private readonly reading: Reading) {
    this.space = Buffer.allocUnsafeSlow(Math.min(BLOCK_BYTES, reading.maxSampleBytes));
  }

  get encodings(): string[] {
    return [...this.detected.keys()];
  }

  /** Adds a row that starts with the file's text, unless the file is skipped. */
  async addTo(builder: BatchBuilder, path: string, otherCells: readonly string[], isPipe = false): Promise<void> {
    const bytes = (isPipe ? undefined : this.readSmallUtf8(path)) ?? (await this.readAny(path));
    if (!bytes) return;
    builder.add([bytes.includes(CR) ? bytes.toString().replace(/\r\n?/g, "\n") : bytes, ...otherCells]);
    if (this.reading.tracksOrigins) builder.addOrigin(path);
  }

  /** Gives one notice for each encoding, not one for each file. */
  reportEncodings(shortName: (path: string) => string): void {
    for (const [encoding, paths] of this.detected) {
      const files = plural(paths.length, "file");
      const example = showValue(shortName(paths[0]));
      this.reading.notice(`Read ${files} as ${encoding}, such as ${example}. If that is wrong, pass --encoding.`);
    }
  }

  /** The usual file, read without the round trips of a stream. */
  private readSmallUtf8(path: string): Buffer | undefined {
    const { reading, space } = this;
    reading.dependsOn(path);
    const bytes = readIfSmall(path, space);
    if (!bytes || !isUtf8(bytes) || !startsAsUtf8(bytes, reading)) return undefined;
    return bytes.subarray(byteOrderMark(bytes)?.length ?? 0);
  }

  private async readAny(path: string): Promise<Buffer | undefined> {
    const { reading, detected } = this;
    const file = new TextFile(path, { ...reading, notice() {} });
    const bytes = await readWhole(file);
    if (file.encoding !== "UTF-8" && file.encoding !== reading.encoding) {
      if (!detected.has(file.encoding)) detected.set(file.encoding, []);
      detected.get(file.encoding)!.push(path);
    }
    return bytes;
  }
}

/** The text with its line breaks as they are. Returns undefined if the file is skipped. */
export async function readWhole(file: TextFile): Promise<Buffer | undefined> {
  const { path, reading, blocks } = file;
  let bytes: Buffer;
  try {
    bytes = await blocks.peek(reading.maxSampleBytes + 1);
  } catch (error) {
    // Here a file is one record, so one that is not text can be skipped like any other.
    if (!(error instanceof InputError) || reading.onError === "fail") throw error;
    reading.dropped("unreadable file");
    return undefined;
  } finally {
    await blocks.close();
  }
  if (bytes.length > reading.maxSampleBytes) reject(reading, { file: path }, tooLong("file", reading));
  else if (isUtf8(bytes)) return bytes;
  else {
    const lines = bytes.toString("latin1").split(bytes.includes(LF) ? "\n" : "\r");
    const faults = lines.map((line) => encodingFault(Buffer.from(line, "latin1"), file.encoding));
    const index = faults.findIndex(Boolean);
    reject(reading, { file: path, line: index + 1 }, faults[index] as Fault);
  }
  return undefined;
}
