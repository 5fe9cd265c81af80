// Corpus formats that can be parsed a line at a time. This file deals with encodings, broken lines and size limits.
import { lineBatches } from "../lines/line-batches.js";
import { tooLong, type Fault, type Reading } from "../read-options.js";
import { TextFile } from "../text/text-file.js";
import type { Cells, CorpusFormat, CorpusRecord } from "./corpus.js";

/** Parses one file. */
export interface LineParser {
  /** Takes the next line, without its line end, and returns the records that it completes. */
  take(line: string): (Cells | Fault)[];
  /** Whether a record has begun that later lines will complete. */
  isInRecord?(): boolean;
  /** Returns the record that the end of the file completes. */
  finish?(): (Cells | Fault)[];
}

export function lineFormat(recordName: string, newParser: () => LineParser): CorpusFormat {
  return {
    recordName,
    async *records(path, reading) {
      const collector = new RecordCollector(recordName, newParser, reading);
      const file = new TextFile(path, { ...reading, trim: false, keepCarriageReturns: true, trimWatch: undefined });
      for await (const { rows, bytes, bounds, line, faults } of lineBatches(file)) {
        for (let row = 0; row < rows; row++) {
          const start = bounds[2 * row];
          const end = bounds[2 * row + 1];
          collector.addLine(bytes.toString("utf8", start, end), end - start, line + row, faults.get(row));
        }
        yield collector.takeRecords();
      }
      collector.finish();
      yield collector.takeRecords();
    },
  };
}

/** Feeds a parser, and gives each record its first line, and the fault of any line in it. */
class RecordCollector {
  private parser: LineParser;
  private records: CorpusRecord[] = [];
  /** The record that has begun. */
  private open: { line: number; bytes: number; fault?: Fault } | undefined;

  constructor(
    private readonly recordName: string,
    private readonly newParser: () => LineParser,
    private readonly reading: Reading,
  ) {
    this.parser = newParser();
  }

  addLine(text: string, bytes: number, line: number, fault: Fault | undefined): void {
    const open = this.open ?? { line, bytes: 0 };
    open.bytes += bytes;
    open.fault ??= fault;
    const completed = this.parser.take(text);
    for (const content of completed) this.records.push({ line: open.line, content: open.fault ?? content });

    if (!this.parser.isInRecord?.()) {
      if (completed.length === 0 && open.fault) this.records.push({ line: open.line, content: open.fault });
      this.open = undefined;
    } else if (completed.length > 0) {
      this.open = { line, bytes: 0, fault };
    } else if (open.bytes > this.reading.maxSampleBytes) {
      // A new parser lets go of the text so far. The rest of the record is rejected when it ends.
      this.parser = this.newParser();
      this.open = { line: open.line, bytes: 0, fault: tooLong(this.recordName, this.reading) };
    } else {
      this.open = open;
    }
  }

  finish(): void {
    if (!this.open) return;
    const { line, fault } = this.open;
    const contents = fault ? [fault] : (this.parser.finish?.() ?? []);
    for (const content of contents) this.records.push({ line, content });
  }

  takeRecords(): CorpusRecord[] {
    return this.records.splice(0);
  }
}
