// Finds the sample that stayed in the place of a duplicate. The one that it gave way to may have given way to another.
import type { Job } from "../../job/job.js";
import { judgedChunks, verdictsOn, type RowAddress } from "../dedupe-stage.js";

/** Bounds the memory, at 8 bytes for a row. */
const MOST_ROWS_HELD = 2 ** 24;
const STAYS = -1;

export class Survivors {
  /** For each row of a chunk, the chunk and the row that it gave way to. */
  private readonly links = new Map<number, Int32Array>();
  private rowsHeld = 0;

  constructor(private readonly job: Job) {}

  /** A sample only ever gives way to an earlier one, so the search ends. */
  find(start: RowAddress): RowAddress {
    let { chunk, row } = start;
    for (let links = this.linksOf(chunk); links[2 * row] !== STAYS; links = this.linksOf(chunk)) {
      chunk = links[2 * row];
      row = links[2 * row + 1];
    }
    return { chunk, row };
  }

  private linksOf(place: number): Int32Array {
    const known = this.links.get(place);
    if (known) return known;
    const chunk = judgedChunks(this.job)[place];
    if (this.rowsHeld > MOST_ROWS_HELD) {
      this.links.clear();
      this.rowsHeld = 0;
    }
    const links = new Int32Array(2 * chunk.rows).fill(STAYS);
    for (const { row, kept } of verdictsOn(this.job, chunk)) if (kept) links.set([kept.chunk, kept.row], 2 * row);
    this.links.set(place, links);
    this.rowsHeld += chunk.rows;
    return links;
  }
}
