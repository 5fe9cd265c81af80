// Calls encoders/kernels/joining.ts, which puts the ids of texts together from those of their pieces.
import { encodingKernels } from "../../../../encoders/core/kernels.js";
import type { IdLists } from "../../../../encoders/core/tokenizer.js";
import type { PieceChunk } from "../chunks/chunk.js";

/** V8 optimises a function between calls, so a long list is passed a stretch at a time. */
const CELLS_IN_A_CALL = 256;
/** The kernel reads ids 16 bytes at a time. */
const READ_AHEAD = 16;

export class PieceJoiner {
  private readonly kernels = encodingKernels();

  /** The ids of each of a chunk's texts. They are valid until the next call. */
  join({ stream, cellStarts }: Pick<PieceChunk, "stream" | "cellStarts">, pieces: IdLists): IdLists {
    const { kernels } = this;
    const pieceIds = pieces.ids.subarray(0, pieces.starts.at(-1));
    const bytes = 2 * cellStarts.byteLength + stream.byteLength + pieces.starts.byteLength + pieceIds.byteLength;
    const startsAt = kernels.scratch(bytes + READ_AHEAD);
    const cellStartsAt = kernels.copyIn(cellStarts, startsAt + cellStarts.byteLength);
    const streamAt = kernels.copyIn(stream, cellStartsAt + cellStarts.byteLength);
    const pieceStartsAt = kernels.copyIn(pieces.starts, streamAt + stream.byteLength);
    const pieceIdsAt = kernels.copyIn(pieceIds, pieceStartsAt + pieces.starts.byteLength);
    kernels.words[startsAt >>> 2] = 0;

    const cells = cellStarts.length - 1;
    let idsAt = 0;
    for (let first = 0; first < cells; first += CELLS_IN_A_CALL) {
      const end = Math.min(cells, first + CELLS_IN_A_CALL);
      idsAt = kernels.call.joinPieces(streamAt, cellStartsAt, pieceIdsAt, pieceStartsAt, first, end, startsAt) >>> 0;
    }
    const { buffer } = kernels.call.memory;
    const starts = new Int32Array(buffer, startsAt, cellStarts.length);
    return { ids: new Int32Array(buffer, idsAt, starts[cells]), starts };
  }
}
