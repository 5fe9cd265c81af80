// A file's bytes from start to end, for a reader that does not wait.
import { createRequire } from "node:module";
import { errorMessage } from "../support/errors.js";
import { openFile, withOpenFile } from "../storage/files.js";
import { RecordError } from "./framing.js";
import { isLocal } from "../storage/storages.js";

/** Deflate expands by at most 1,032 times, so one piece never makes more than 17 MB. */
const COMPRESSED_PIECE_BYTES = 2 ** 14;

export interface FileBytes {
  /** Infinity if only reading tells. */
  size: number;
  /** Returns the bytes read, which are fewer than `target` holds only at the end. */
  read(target: Uint8Array, position: number): number;
  close(): void;
}

export function heldFile(file: string): FileBytes {
  const open = openFile(file);
  return { size: open.bytes, read: (target, position) => open.read(target, position), close: () => open.close() };
}

/** Is open only during a read. `afterRead` can make sure that the name still stands for the same file. */
export function reopenedFile(file: string, afterRead: () => void): FileBytes {
  // A remote file holds nothing open, and keeps to the version that it was opened with.
  if (!isLocal(file)) {
    const held = heldFile(file);
    afterRead();
    return held;
  }
  return {
    size: withOpenFile(file, ({ bytes }) => bytes),
    read(target, position) {
      const count = withOpenFile(file, (open) => open.read(target, position));
      afterRead();
      return count;
    },
    close() {},
  };
}

export function compressionOf([first, second, third]: Uint8Array): "gzip" | "zlib" | undefined {
  if (first === 0x1f && second === 0x8b && third === 8) return "gzip";
  return first === 0x78 && (first * 256 + second) % 31 === 0 ? "zlib" : undefined;
}

/** Must be read in order. Node's zlib streams only asynchronously, hence fflate. */
export function inflated(source: FileBytes, compression: "gzip" | "zlib", file: string): FileBytes {
  const { Gunzip, Unzlib } = createRequire(import.meta.url)("fflate") as typeof import("fflate");
  const ready: Uint8Array[] = [];
  const inflater = new (compression === "gzip" ? Gunzip : Unzlib)((bytes) => ready.push(bytes));
  let consumed = 0;

  const inflateMore = (offset: number): void => {
    const piece = new Uint8Array(Math.min(COMPRESSED_PIECE_BYTES, source.size - consumed));
    source.read(piece, consumed);
    consumed += piece.length;
    try {
      inflater.push(piece, consumed === source.size);
    } catch (cause) {
      const problem = `the ${compression} data is damaged or cut short (${errorMessage(cause)}).`;
      throw new RecordError(problem, { file, offset }, { cause });
    }
  };
  return {
    size: Infinity,
    read(target, position) {
      let filled = 0;
      while (filled < target.length && (ready.length > 0 || consumed < source.size)) {
        const bytes = ready.shift();
        if (!bytes) {
          inflateMore(position + filled);
          continue;
        }
        const used = Math.min(bytes.length, target.length - filled);
        target.set(bytes.subarray(0, used), filled);
        filled += used;
        if (used < bytes.length) ready.unshift(bytes.subarray(used));
      }
      return filled;
    },
    close: source.close,
  };
}
