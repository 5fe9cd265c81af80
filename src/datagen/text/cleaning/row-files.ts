// A work file with a text for each row of a chunk, any of which can be read alone. It has where each text starts, and
// where the last one ends, as doubles; then the texts.
import { readInto, withFile, writeAll } from "../../../support/files.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";
import { bytesOf, damagedWork } from "../../work/sections.js";

export class RowFileWriter {
  private readonly texts = new ByteBuffer();
  private readonly starts: Float64Array;
  private row = 0;

  constructor(rows: number) {
    this.starts = new Float64Array(rows + 1);
    this.starts[0] = this.starts.byteLength;
  }

  add(text: string): void {
    this.texts.append(Buffer.from(text));
    this.row++;
    this.starts[this.row] = this.starts[0] + this.texts.length;
  }

  write(path: string): void {
    withFile(path, "w", (descriptor) => {
      writeAll(descriptor, bytesOf(this.starts));
      writeAll(descriptor, this.texts.contents());
    });
  }
}

export function readRows(path: string, rows: readonly number[]): string[] {
  const bounds = new Float64Array(2);
  return withFile(path, "r", (descriptor) =>
    rows.map((row) => {
      if (readInto(descriptor, bytesOf(bounds), 8 * row) < bounds.byteLength) throw damagedWork(path);
      const text = Buffer.allocUnsafe(bounds[1] - bounds[0]);
      if (readInto(descriptor, text, bounds[0]) < text.length) throw damagedWork(path);
      return text.toString();
    }),
  );
}
