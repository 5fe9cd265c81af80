import { Readable, type Transform, pipeline } from "node:stream";
import { type ZlibOptions, createGunzip } from "node:zlib";
import type { Compression } from "../formats.js";

/** Large chunks keep zlib busy on its own thread while the caller works on the last one. */
const CHUNK_BYTES = 2 ** 20;

/** `chunks` after one of zlib's streams. An error or an early exit on either side closes both. */
export function through(
  chunks: AsyncIterable<Buffer>,
  create: (options: ZlibOptions) => Transform,
): AsyncIterable<Buffer> {
  return pipeline(Readable.from(chunks, { highWaterMark: 1 }), create({ chunkSize: CHUNK_BYTES }), () => {});
}

export async function* decompress(format: Compression, chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  if (format === "gzip") yield* through(chunks, createGunzip);
  else if (format === "bzip2") yield* (await import("./bzip2.js")).bunzip2(chunks);
  else yield* (await import("./xz.js")).unxz(chunks);
}
