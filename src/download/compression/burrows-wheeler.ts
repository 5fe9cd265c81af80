// Undoes the Burrows-Wheeler transform: from the last bytes of a text's sorted rotations back to the text.
//
// Each row leads to the row of the next byte. Following that one chain waits for memory at every step, and is most of
// bzip2's time. So the chain is cut into segments at every STRIDE-th row. LANES segments are followed side by side,
// which lets their waits overlap, and the segments are then put in order.
const STRIDE = 1024;
const LANES = 8;

export class BurrowsWheeler {
  /** The caller fills the low 8 bits with each row's last byte. The row that follows goes above them. */
  readonly rows: Int32Array;
  /** The caller counts each byte here. */
  readonly counts = new Int32Array(256);
  /** A stretch of `capacity` bytes for each lane. */
  readonly #segments: Uint8Array;
  readonly #text: Uint8Array;

  constructor(readonly capacity: number) {
    this.rows = new Int32Array(capacity);
    this.#segments = new Uint8Array(LANES * capacity);
    this.#text = new Uint8Array(capacity);
  }

  /** `origin` is the row of the text itself. The result is good until the next call. */
  invert(length: number, origin: number): Uint8Array {
    this.#link(length);
    const first = this.rows[origin] >> 8;
    // Cuts are placed so that the text's first byte starts a segment.
    const { starts, ends, nexts } = this.#follow(length, first % STRIDE);
    let size = 0;
    for (let segment = Math.floor(first / STRIDE); size < length; segment = nexts[segment]) {
      const end = Math.min(ends[segment], starts[segment] + length - size);
      this.#text.set(this.#segments.subarray(starts[segment], end), size);
      size += end - starts[segment];
    }
    return this.#text.subarray(0, length);
  }

  /** Writes into each row the number of the row that follows it. */
  #link(length: number): void {
    const { rows, counts: nextRow } = this;
    for (let byte = 0, row = 0; byte < 256; byte++) {
      const count = nextRow[byte];
      nextRow[byte] = row;
      row += count;
    }
    for (let row = 0; row < length; row++) rows[nextRow[rows[row] & 0xff]++] |= row << 8;
  }

  /** Segment `n` starts at row `n * STRIDE + phase`. Gives where each lies in `#segments`, and which one follows it. */
  #follow(length: number, phase: number): Record<"starts" | "ends" | "nexts", Int32Array> {
    const { rows, capacity } = this;
    const segments = this.#segments;
    const count = Math.ceil((length - phase) / STRIDE);
    const starts = new Int32Array(count);
    const ends = new Int32Array(count);
    const nexts = new Int32Array(count);
    let busy = Math.min(LANES, count);
    const segmentOf = Int32Array.from({ length: busy }, (_, lane) => lane);
    const rowOf = segmentOf.map((segment) => segment * STRIDE + phase);
    const placeOf = segmentOf.map((lane) => lane * capacity);
    starts.set(placeOf);
    let unstarted = busy;
    while (busy > 0) {
      for (let lane = 0; lane < busy; lane++) {
        const link = rows[rowOf[lane]];
        const row = link >> 8;
        segments[placeOf[lane]++] = link;
        rowOf[lane] = row;
        if ((row & (STRIDE - 1)) !== phase) continue;
        // The lane has finished its segment. It takes the next one, or the last busy lane moves into its place.
        ends[segmentOf[lane]] = placeOf[lane];
        nexts[segmentOf[lane]] = (row - phase) / STRIDE;
        if (unstarted < count) {
          starts[unstarted] = placeOf[lane];
          rowOf[lane] = unstarted * STRIDE + phase;
          segmentOf[lane] = unstarted++;
        } else {
          busy--;
          for (const state of [segmentOf, rowOf, placeOf]) state[lane] = state[busy];
        }
      }
    }
    return { starts, ends, nexts };
  }
}
