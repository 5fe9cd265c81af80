// Calls ./kernels/text-records.ts. Most examples are just a short text or two, so this is the hot way to work records.
import { Kernels, instantiate, type BaseExports } from "../../encoders/core/kernels.js";
import type { Framing, IdLists } from "../../encoders/core/tokenizer.js";
import type { ByteBuffer } from "../records/byte-buffer.js";
import { FeatureHead, ValueType } from "./work-records.js";

/** So few rows stay in the processor's cache, and let V8 optimise the kernel between calls. */
const ROWS_IN_A_CALL = 1024;
const MOST_IDS = 2 ** 31 - 1;

interface TextRecordExports extends BaseExports {
  setFeatures(words: number, count: number, bytesOfAnId: number, mostIds: number): void;
  setFraming(start: number, startLength: number, end: number, endLength: number): void;
  writeTextRecords(ids: number, starts: number, rowStarts: number, rows: number, sizes: number): number;
}

export class TextRecordWriter {
  private readonly kernels = new Kernels(instantiate<TextRecordExports>("records"));

  /** `names` has a feature's name for each of a row's cells. `maxLength` counts the framing too. */
  constructor(names: readonly string[], type: ValueType, { start, end }: Framing, maxLength: number) {
    const { kernels } = this;
    const cellsByName = [...names.keys()].sort((a, b) => (names[a] < names[b] ? -1 : 1));
    const words = cellsByName.flatMap((cell) => {
      const head = new FeatureHead(names[cell], type);
      return [cell, head.words.length, ...head.words];
    });
    const copyIn = (numbers: readonly number[]): number => kernels.copyIn(Int32Array.from(numbers));
    const room = Math.min(MOST_IDS, maxLength - start.length - end.length);
    kernels.call.setFeatures(copyIn(words), words.length, type === ValueType.UINT16 ? 2 : 4, room);
    kernels.call.setFraming(copyIn(start), start.length, copyIn(end), end.length);
  }

  /** Appends the rows' records to `out`, and returns each one's size. A row that is dropped or too long has 0. */
  write({ ids, starts }: IdLists, rowStarts: Int32Array, dropped: Uint8Array, out: ByteBuffer): Int32Array {
    const { kernels } = this;
    const sizes = new Int32Array(rowStarts.length - 1);
    for (let first = 0; first < sizes.length; first += ROWS_IN_A_CALL) {
      const rows = Math.min(ROWS_IN_A_CALL, sizes.length - first);
      const someRowStarts = rowStarts.subarray(first, first + rows + 1);
      const someStarts = starts.subarray(someRowStarts[0], someRowStarts[rows] + 1);
      const someIds = ids.subarray(someStarts[0], someStarts.at(-1));

      const sizesAt = kernels.scratch(2 * someRowStarts.byteLength + someStarts.byteLength + someIds.byteLength);
      const rowStartsAt = kernels.copyIn(someRowStarts, sizesAt + someRowStarts.byteLength);
      const startsAt = kernels.copyIn(someStarts, rowStartsAt + someRowStarts.byteLength);
      const idsAt = kernels.copyIn(someIds, startsAt + someStarts.byteLength);
      kernels.words.set(dropped.subarray(first, first + rows), sizesAt / 4);
      const address = kernels.call.writeTextRecords(idsAt, startsAt, rowStartsAt, rows, sizesAt) >>> 0;

      const written = kernels.words.subarray(sizesAt / 4, sizesAt / 4 + rows + 1);
      sizes.set(written.subarray(0, rows), first);
      out.append(kernels.bytes.subarray(address, address + written[rows]));
    }
    return sizes;
  }
}
