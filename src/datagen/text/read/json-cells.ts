import { IntList } from "../../../../encoders/core/growing.js";
import type { Utf8Texts } from "../../../../encoders/core/tokenizer.js";
import { ByteBuffer } from "../../../records/byte-buffer.js";

/** Collects the cells of a batch's further columns. */
export class JsonCells {
  private readonly text = new ByteBuffer(0);
  private readonly bounds = new IntList();

  get bytes(): number {
    return this.text.length;
  }

  add(json: string): void {
    this.bounds.push(this.text.length);
    this.text.append(Buffer.from(json));
    this.bounds.push(this.text.length);
  }

  /** Gives the cells, if there are any, and starts anew. */
  take(): Utf8Texts | undefined {
    if (this.bounds.length === 0) return undefined;
    const cells = { bytes: this.text.contents().slice(), bounds: this.bounds.view().slice() };
    this.text.length = 0;
    this.bounds.length = 0;
    return cells;
  }
}
