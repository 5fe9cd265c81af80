// Parquet is read from its end, so a pipe, a compressed file or a member of an archive is first copied to a temporary one.
import type { OpenFile } from "../../storage/storage.js";
import type { BlockStream } from "./block-stream.js";
import { compressionOf, SIGNATURE_BYTES } from "./compression.js";
import { inputStatus, isInArchive, openStoredFile, readStoredInto } from "./inputs.js";
import { TemporaryFile } from "./temporary-file.js";

export interface SeekableFile {
  byteLength: number;
  /** `readsUpTo` is where the caller will stop, if it goes on from here. */
  slice(start: number, end?: number, readsUpTo?: number): ArrayBuffer;
  close(): void;
}

/** `content` is the file's unpacked bytes, still unread. */
export async function openSeekable(path: string, content: BlockStream): Promise<SeekableFile> {
  const isFile = inputStatus(path)?.kind === "file" && !isInArchive(path);
  if (isFile && !compressionOf(readStoredInto(path, Buffer.alloc(SIGNATURE_BYTES)))) return openStored(path);
  return seekable(await copyToTemporary(path, content));
}

/** For a file that is known not to be compressed. */
export function openStored(path: string): SeekableFile {
  return seekable(openStoredFile(path));
}

function seekable(file: OpenFile): SeekableFile {
  return {
    byteLength: file.bytes,
    slice(start, end = file.bytes, readsUpTo = end) {
      // The positions come from the file, and a damaged one must not cause a huge allocation.
      if (!(start >= 0 && start <= end && end <= file.bytes)) throw new RangeError("it points outside the file");
      const bytes = new Uint8Array(end - start);
      file.read(bytes, start, readsUpTo);
      return bytes.buffer;
    },
    close: () => file.close(),
  };
}

async function copyToTemporary(path: string, content: BlockStream): Promise<OpenFile> {
  const copy = new TemporaryFile(path);
  try {
    for await (const block of content) copy.append(block);
    return copy;
  } catch (error) {
    copy.close();
    throw error;
  }
}
