import { ByteBuffer } from "../src/records/byte-buffer.js";
import type { Example } from "../src/records/example.js";
import { ExampleWriter } from "../src/records/example-writer.js";
import { beginRecord, endRecord } from "../src/records/framing.js";

/** Appends an example as a TFRecord, the plain way. */
export function writeTfRecord(example: Example, out: ByteBuffer) {
  const start = beginRecord(out);
  out.append(new ExampleWriter().serialize(example));
  endRecord(out, start);
}
