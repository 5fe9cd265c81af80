// Writes many examples at once, from columns of tokens. A token stands for a code, which is some values as they go on
// the wire, so that a word costs one look-up and one short copy. ./kernels does the work.
import { IntList } from "../../encoders/growing.js";
import { Kernels, compiledModule, outOfMemory, wasm, type BaseExports } from "../../encoders/kernels.js";
import { ByteBuffer } from "./byte-buffer.js";
import { CRC_TABLE } from "./crc32c.js";
import { KIND_FIELDS, tag } from "./example.js";
import { entryHead, sortedByName } from "./example-writer.js";

const ROWS_IN_A_CALL = 512;
/** The words of a `Feature` in ./kernels/records.ts. */
const FEATURE_WORDS = 8;
const READ_AHEAD = 16;

interface RecordExports extends BaseExports {
  useCodes(bytes: number, starts: number, crcTable: number): void;
  writeRecords(features: number, featureCount: number, rows: number, mostBytes: number, sizes: number): number;
}

/** One feature. Row `r` has `tokens` from `starts[r * stride]` up to the next start, then `lastToken`; and some value. */
export interface TokenColumn {
  name: string;
  kind: "int64" | "float";
  tokens: Int32Array;
  starts: Int32Array;
  stride: number;
  lastToken: number;
}

/** Each token's code. Put a code's values into `bytes`, and `close` gives its token. */
export class Codes {
  readonly bytes = new ByteBuffer();
  readonly starts = new IntList();

  clear(): void {
    this.bytes.length = this.starts.length = 0;
    this.starts.push(0);
  }

  close(): number {
    this.starts.push(this.bytes.length);
    return this.starts.length - 2;
  }
}

export interface RowLimits {
  /** A row with more integers than this in a feature is left out. */
  mostValues: number;
  mostBytes: number;
}

export class ColumnWriter {
  private readonly kernels = new Kernels(
    new wasm.Instance<RecordExports>(compiledModule("records"), { memory: { outOfMemory } }).exports,
  );
  private readonly crcTable = this.kernels.copyIn(CRC_TABLE);
  private codeRoom = { address: 0, bytes: 0 };

  /**
   * Appends the rows' records to `out`, and returns each one's size. A row that is left out has 0 for too many values,
   * or its payload's size, negated, for too many bytes.
   */
  write(given: TokenColumn[], codes: Codes, rows: number, limits: RowLimits, out: ByteBuffer): Float64Array {
    const { kernels } = this;
    const columns = sortedByName(given);
    const heads = columns.map(({ name }) => (codes.bytes.append(entryHead(name).contents()), codes.close()));
    this.useCodes(codes);
    const sizes = new Float64Array(rows);
    for (let first = 0; first < rows; first += ROWS_IN_A_CALL) {
      const count = Math.min(ROWS_IN_A_CALL, rows - first);
      const stretches = columns.map(({ tokens, starts, stride }) => {
        const own = starts.subarray(first * stride, (first + count - 1) * stride + 2);
        return { starts: own, tokens: tokens.subarray(own[0], own.at(-1)) };
      });
      const words = stretches.reduce(
        (sum, { starts, tokens }) => sum + FEATURE_WORDS + starts.length + tokens.length,
        0,
      );
      const sizesAt = kernels.scratch(8 * count + 4 * words);
      const featuresAt = sizesAt + 8 * count;
      let free = featuresAt + 4 * FEATURE_WORDS * columns.length;
      const copy = (array: Int32Array): number => kernels.copyIn(array, (free += array.byteLength) - array.byteLength);
      for (const [index, { kind, stride, lastToken }] of columns.entries()) {
        const { starts, tokens } = stretches[index];
        const mostValues = Math.min(kind === "int64" ? limits.mostValues : Infinity, 2 ** 30);
        // The address that the column's first token would have.
        const feature = [
          copy(tokens) - 4 * starts[0],
          copy(starts),
          stride,
          lastToken,
          heads[index],
          tag(KIND_FIELDS[kind]),
          mostValues,
        ];
        kernels.words.set(feature, featuresAt / 4 + FEATURE_WORDS * index);
      }
      const records = kernels.call.writeRecords(featuresAt, columns.length, count, limits.mostBytes, sizesAt) >>> 0;
      sizes.set(new Float64Array(kernels.call.memory.buffer, sizesAt, count), first);
      let length = 0;
      for (let row = first; row < first + count; row++) length += Math.max(0, sizes[row]);
      out.append(kernels.bytes.subarray(records, records + length));
    }
    return sizes;
  }

  private useCodes(codes: Codes): void {
    const { kernels } = this;
    const [starts, bytes] = [codes.starts.view(), codes.bytes.contents()];
    const needed = starts.byteLength + bytes.length + READ_AHEAD;
    if (needed > this.codeRoom.bytes) this.codeRoom = { address: kernels.allocate(2 * needed), bytes: 2 * needed };
    const { address } = this.codeRoom;
    kernels.call.useCodes(
      kernels.copyIn(bytes, address + starts.byteLength),
      kernels.copyIn(starts, address),
      this.crcTable,
    );
  }
}
