// Calls encoders/kernels/joining.ts, which puts the ids of texts together from those of their pieces.
import { encodingKernels } from "../../../../encoders/core/kernels.js";
import type { IdLists } from "../../../../encoders/core/tokenizer.js";

/** V8 optimises a function between calls, so a long list is passed a stretch at a time. */
const CELLS_IN_A_CALL = 128;
/** The kernel reads ids 32 bytes at a time. */
const READ_AHEAD = 32;

export class PieceJoiner {
  private readonly kernels = encodingKernels();
  /** Where the pieces' starts and ids are in the kernels' memory, and the room that is there for them. */
  private pieces = { startsAt: 0, idsAt: 0, room: 0 };

  /** Sets the ids of the pieces that `join` is given the numbers of. */
  setPieces({ ids, starts }: IdLists): void {
    const { kernels } = this;
    const used = ids.subarray(0, starts.at(-1));
    const bytes = starts.byteLength + used.byteLength + READ_AHEAD;
    if (bytes > this.pieces.room) this.pieces = { startsAt: kernels.allocate(2 * bytes), idsAt: 0, room: 2 * bytes };
    kernels.copyIn(starts, this.pieces.startsAt);
    this.pieces.idsAt = kernels.copyIn(used, this.pieces.startsAt + starts.byteLength);
  }

  /** The ids of the texts whose pieces start at these places in `stream`. They are valid until the next call. */
  join(stream: Int32Array, cellStarts: Int32Array): IdLists {
    const { kernels, pieces } = this;
    const cells = cellStarts.length - 1;
    const numbers = stream.subarray(cellStarts[0], cellStarts[cells]);
    const startsAt = kernels.scratch(2 * cellStarts.byteLength + numbers.byteLength);
    const cellStartsAt = kernels.copyIn(cellStarts, startsAt + cellStarts.byteLength);
    // The kernel counts from the start of the whole stream. Addresses wrap around, so this one may be below 0.
    const streamAt = kernels.copyIn(numbers, cellStartsAt + cellStarts.byteLength) - 4 * cellStarts[0];
    kernels.words[startsAt >>> 2] = 0;

    let idsAt = 0;
    for (let first = 0; first < cells; first += CELLS_IN_A_CALL) {
      const end = Math.min(cells, first + CELLS_IN_A_CALL);
      idsAt =
        kernels.call.joinPieces(streamAt, cellStartsAt, pieces.idsAt, pieces.startsAt, first, end, startsAt) >>> 0;
    }
    const { buffer } = kernels.call.memory;
    const starts = new Int32Array(buffer, startsAt, cellStarts.length);
    return { ids: new Int32Array(buffer, idsAt, starts[cells]), starts };
  }
}
