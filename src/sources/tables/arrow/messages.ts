// Cuts Arrow's stream format into its messages, so that flechette, which takes whole buffers, gets one batch at a time.
// Arrow's file format is the same stream between the word "ARROW1" and a footer.
//
//   message   0xFFFFFFFF (absent before version 0.15)   length of the header (4; 0 ends the stream)   header   body
import { formatBytes } from "../../../support/format.js";
import type { BlockStream } from "../../files/block-stream.js";
import { joinBytes } from "../../text/utf8.js";
import { checkHeader, fieldPosition } from "./checks.js";

export const MAX_BATCH_BYTES = 2e9;
const CUT_SHORT = "it ends too early";

// The header is a FlatBuffers table. These are the numbers of two of its fields.
const TYPE_FIELD = 1;
const BODY_LENGTH_FIELD = 3;
const TYPES = [undefined, "schema", "dictionary", "batch"] as const;

export interface Message {
  type: "schema" | "dictionary" | "batch";
  bytes: Buffer;
}

export async function* arrowMessages(blocks: BlockStream): AsyncGenerator<Message, void> {
  const take = async (length: number): Promise<Buffer> => {
    if (!(length <= MAX_BATCH_BYTES)) throw new Error(`a batch is over the limit of ${formatBytes(MAX_BATCH_BYTES)}`);
    const ahead = await blocks.peek(length);
    if (ahead.length < length) throw new Error(CUT_SHORT);
    return ahead.subarray(0, length);
  };
  const start = await blocks.peek(128);
  const isFile = start.toString("latin1", 0, 6) === "ARROW1";
  if (isFile) {
    // Zeros pad the word to a multiple of 8 bytes.
    let end = 8;
    while (end < 64 && end + 4 <= start.length && start.readInt32LE(end) === 0) end += 8;
    blocks.skip(end);
  }
  // A stream may end without its mark.
  while (isFile || (await blocks.peek(1)).length > 0) {
    const prefix = (await take(4)).readInt32LE(0) === -1 ? 8 : 4;
    const headerBytes = (await take(prefix)).readUInt32LE(prefix - 4);
    if (headerBytes === 0) {
      blocks.skip(prefix);
      if (isFile || (await blocks.peek(1)).length === 0) return;
      throw new Error("there is more after the end of its stream");
    }
    const header = (await take(prefix + headerBytes)).subarray(prefix);
    const table = header.readUInt32LE(0);
    const type = TYPES[header[fieldPosition(header, table, TYPE_FIELD) ?? -1]];
    const bodyAt = fieldPosition(header, table, BODY_LENGTH_FIELD);
    if (!type) throw new Error("a message is of no known kind");
    const bodyBytes = bodyAt === undefined ? 0 : Number(header.readBigUInt64LE(bodyAt));
    checkHeader(header, type, bodyBytes);
    // The copy starts at a multiple of 8 bytes, as typed arrays over the body need.
    const bytes = joinBytes([await take(prefix + headerBytes + bodyBytes)]);
    blocks.skip(bytes.length);
    yield { type, bytes };
  }
}
