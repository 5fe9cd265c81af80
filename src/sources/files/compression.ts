// Recognises a compressed file by its first bytes, and unpacks it as it is read.
import { errorCode, errorMessage, InputError, T2TError } from "../../support/errors.js";

export type Compression = "gzip" | "bzip2" | "xz" | "zstd";

/** The first bytes of each, in hexadecimal. Zstandard may begin with a frame that is to be skipped, as pzstd's does. */
const SIGNATURES: [Compression, RegExp][] = [
  ["gzip", /^1f8b/],
  ["bzip2", /^425a683[1-9](314159265359|177245385090)/],
  ["xz", /^fd377a585a00/],
  ["zstd", /^(28b52ffd|5.2a4d18)/],
];

/** How many bytes `compressionOf` needs. */
export const SIGNATURE_BYTES = 10;

export const COMPRESSED_EXTENSION = /\.(gz|gzip|bz2|xz|zst|zstd)$/i;

export function compressionOf(head: Buffer): Compression | undefined {
  const start = head.toString("hex", 0, SIGNATURE_BYTES);
  return SIGNATURES.find(([, signature]) => signature.test(start))?.[0];
}

export async function* unpack(
  path: string,
  compression: Compression,
  packed: AsyncIterable<Buffer>,
): AsyncGenerator<Buffer, void> {
  try {
    if (compression === "zstd") yield* (await import("../../download/compression/zstd.js")).unzstd(packed);
    else yield* (await import("../../download/compression/decompress.js")).decompress(compression, packed);
  } catch (error) {
    if (error instanceof T2TError) throw error;
    const problem =
      errorCode(error) === "WINDOW_TOO_LARGE"
        ? errorMessage(error)
        : `the ${compression} data is damaged or cut short (${errorMessage(error)}). Copy or download the file again.`;
    throw new InputError({ file: path }, problem, { cause: error });
  }
}
