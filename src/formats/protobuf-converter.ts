// Calls ./kernels/records.ts, which turns work records into `tf.Example`s.
import { Kernels, instantiate, type BaseExports } from "../../encoders/core/kernels.js";
import { CRC_TABLE } from "../records/crc32c.js";

/** The kernel reads names 8 bytes at a time. */
const READ_AHEAD = 8;

interface RecordExports extends BaseExports {
  toProtobuf(records: number, count: number, ends: number, crcTable: number): number;
}

/** Byte strings that lie end to end. String `i` ends at `ends[i]`. */
export interface ByteStrings {
  bytes: Uint8Array;
  ends: Int32Array;
}

export class ProtobufConverter {
  private readonly kernels = new Kernels(instantiate<RecordExports>("records"));
  private readonly crcTable = this.kernels.copyIn(CRC_TABLE);

  /** The result is valid until the next call. */
  convert(records: Uint8Array, count: number, form: "bare" | "framed"): ByteStrings {
    const { kernels } = this;
    const endsAt = kernels.scratch(4 * count + records.length + READ_AHEAD);
    const recordsAt = kernels.copyIn(records, endsAt + 4 * count);
    const address = kernels.call.toProtobuf(recordsAt, count, endsAt, form === "framed" ? this.crcTable : 0) >>> 0;
    const { buffer } = kernels.call.memory;
    const ends = new Int32Array(buffer, endsAt, count);
    return { bytes: new Uint8Array(buffer, address, ends.at(-1) ?? 0), ends };
  }
}
