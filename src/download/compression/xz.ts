import { createRequire } from "node:module";
import { crc32 } from "node:zlib";
import type * as Library from "xz-decompress";
import { errorMessage } from "../../support/errors.js";
import { ByteReader } from "./byte-reader.js";
import { CUT_SHORT, Damage } from "../errors.js";

/** A stream ends with a CRC-32, the six bytes that it covers, and "YZ". */
const FOOTER_BYTES = 12;

/** The library silently stops after a file's first stream, so each stream is handed to it alone. */
export async function* unxz(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { XzReadableStream } = loadOwnCopy();
  const reader = new ByteReader(chunks);
  try {
    while (await reader.fill(1)) {
      // Zeros may pad the gap between streams.
      if (reader.peek(1)[0] === 0) {
        reader.take(1);
        continue;
      }
      const stream = untilFooter(reader);
      const input = new ReadableStream<Uint8Array>({
        async pull(controller) {
          const { done, value } = await stream.next();
          if (done) controller.close();
          else controller.enqueue(value);
        },
      });
      // The library throws if it is cancelled after it has decoded everything. Its copy is dropped in any case.
      for await (const chunk of new XzReadableStream(input).values({ preventCancel: true })) {
        if (chunk.length > 0) yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
      }
    }
  } catch (error) {
    const code = /error code (\d+)/.exec(errorMessage(error))?.[1];
    if (code === undefined) throw error;
    throw new Damage(Number(code) <= 6 ? "it uses xz options that only the xz command reads" : "its xz data is broken");
  } finally {
    await reader.close();
  }
}

/** One copy of the library decodes one stream at a time, so two files that are read in step would wait for ever. */
function loadOwnCopy(): typeof Library {
  const require = createRequire(import.meta.url);
  const path = require.resolve("xz-decompress");
  const library = require(path) as typeof Library;
  delete require.cache[path];
  return library;
}

async function* untilFooter(reader: ByteReader): AsyncGenerator<Buffer, void> {
  for (;;) {
    await reader.fill(2 ** 16);
    if (reader.buffered < FOOTER_BYTES) throw new Damage(CUT_SHORT);
    const bytes = reader.peek(reader.buffered);
    for (let at = bytes.indexOf("YZ", 10); at >= 0; at = bytes.indexOf("YZ", at + 1)) {
      if (bytes.readUInt32LE(at - 10) === crc32(bytes.subarray(at - 6, at))) return yield reader.take(at + 2);
    }
    // The last bytes are kept back, because they may be the start of a footer.
    yield reader.take(bytes.length - (FOOTER_BYTES - 1));
  }
}
