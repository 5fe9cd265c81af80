// Writes many examples at once, from columns of tokens. A token stands for a code, which is some values as they go on
// the wire, so that a word costs one look-up and one short copy. ./kernels does the work.
import { IntList } from "../../encoders/core/growing.js";
import { Kernels, compiledModule, outOfMemory, wasm, type BaseExports } from "../../encoders/core/kernels.js";
import { ByteBuffer } from "./byte-buffer.js";
import { CRC_TABLE } from "./crc32c.js";
import { KIND_FIELDS, tag } from "./example.js";
import { entryHead, sortedByName } from "./example-writer.js";

const ROWS_IN_A_CALL = 2048;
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
    const columns = sortedByName(given);
    const heads = columns.map(({ name }) => (codes.bytes.append(entryHead(name).contents()), codes.close()));
    this.useCodes(codes);
    const sizes = new Float64Array(rows);
    for (let first = 0; first < rows; first += ROWS_IN_A_CALL) {
      const stretch = sizes.subarray(first, first + ROWS_IN_A_CALL);
      const sizesAt = this.stage(columns, heads, first, stretch.length, limits);
      const featuresAt = sizesAt + 8 * (stretch.length + 1);
      const { call } = this.kernels;
      const records = call.writeRecords(featuresAt, columns.length, stretch.length, limits.mostBytes, sizesAt) >>> 0;
      const written = new Float64Array(call.memory.buffer, sizesAt, stretch.length + 1);
      stretch.set(written.subarray(0, -1));
      out.append(new Uint8Array(call.memory.buffer, records, written[stretch.length]));
    }
    return sizes;
  }

  /** Returns the address of room for the rows' sizes and their sum. The features follow, and then what they point to. */
  private stage(columns: TokenColumn[], heads: number[], first: number, count: number, limits: RowLimits): number {
    const { kernels } = this;
    const stretches = columns.map(({ tokens, starts, stride }) => {
      const own = starts.subarray(first * stride, (first + count - 1) * stride + 2);
      return { starts: own, tokens: tokens.subarray(own[0], own.at(-1)) };
    });
    const words = stretches.reduce((sum, { starts, tokens }) => sum + FEATURE_WORDS + starts.length + tokens.length, 0);
    const sizesAt = kernels.scratch(8 * (count + 1) + 4 * words);
    const featuresAt = sizesAt + 8 * (count + 1);
    let free = featuresAt + 4 * FEATURE_WORDS * columns.length;
    const copy = (array: Int32Array): number => kernels.copyIn(array, (free += array.byteLength) - array.byteLength);
    for (const [index, { kind, stride, lastToken }] of columns.entries()) {
      const { starts, tokens } = stretches[index];
      // Where the column's very first token would be.
      const tokensAt = copy(tokens) - 4 * starts[0];
      const mostValues = Math.min(kind === "int64" ? limits.mostValues : Infinity, 2 ** 30);
      const feature = [tokensAt, copy(starts), stride, lastToken, heads[index], tag(KIND_FIELDS[kind]), mostValues];
      kernels.words.set(feature, featuresAt / 4 + FEATURE_WORDS * index);
    }
    return sizesAt;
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
