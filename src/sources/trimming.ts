// Takes the white space off both ends of texts, and says so if that changes many of them.
import type { Reading } from "./read-options.js";
import type { TextBatch } from "./text-source.js";
import { CR, LF, trimmedEnd, trimmedStart } from "./text/utf8.js";

/** By byte. A text that starts and ends with such a byte needs no trimming, and most do. */
export const IS_VISIBLE_ASCII = new Uint8Array(256).fill(1, 0x21, 0x7f);

/** The notice rests on a source's first texts alone, so that it does not depend on how threads share the rest. */
export const WATCHED_TEXTS = 1000;
const MANY = 0.1;

/** Counts how many of the first texts of one pass are changed by trimming. */
export class TrimWatch {
  private seen = 0;
  private changed = 0;

  constructor(private readonly notice: (message: string) => void) {}

  get isWatching(): boolean {
    return this.seen < WATCHED_TEXTS;
  }

  /** Looks at texts before they are trimmed. Blank ones, and line breaks at the end, do not count as changes. */
  look({ bytes, bounds }: Omit<TextBatch, "rows">): void {
    for (let at = 0; at < bounds.length && this.isWatching; at += 2) {
      const start = bounds[at];
      let end = bounds[at + 1];
      while (end > start && (bytes[end - 1] === LF || bytes[end - 1] === CR)) end--;
      const first = trimmedStart(bytes, start, end);
      if (first < end && (first > start || trimmedEnd(bytes, first, end) < end)) this.changed++;
      this.seen++;
      if (!this.isWatching) this.judge();
    }
  }

  /** Call at the end of the pass, which may have had fewer texts than are watched. */
  finish(): void {
    if (this.isWatching) this.judge();
  }

  private judge(): void {
    if (this.changed < Math.max(2, MANY * this.seen)) return;
    this.notice(
      "Many texts start or end with white space, such as indentation, which was taken off. To keep it, pass --trim=false.",
    );
  }
}

/** Trims a batch in place, unless the reading keeps white space. */
export function trimCells(batch: TextBatch, { trim, trimWatch }: Pick<Reading, "trim" | "trimWatch">): void {
  if (!trim) return;
  trimWatch?.look(batch);
  const { bytes, bounds } = batch;
  for (let at = 0; at < bounds.length; at += 2) {
    if (IS_VISIBLE_ASCII[bytes[bounds[at]]] && IS_VISIBLE_ASCII[bytes[bounds[at + 1] - 1]]) continue;
    bounds[at] = trimmedStart(bytes, bounds[at], bounds[at + 1]);
    bounds[at + 1] = trimmedEnd(bytes, bounds[at], bounds[at + 1]);
  }
}
