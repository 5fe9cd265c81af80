// Parquet is read from its end, so a pipe or a gzipped file is first copied to a temporary one.
import type { OpenFile } from "../../storage/storage.js";
import { isGzip, type BlockStream } from "./block-stream.js";
import { inputStatus, openInput, readInputInto } from "./inputs.js";
import { TemporaryFile } from "./temporary-file.js";

export interface SeekableFile {
  byteLength: number;
  slice(start: number, end?: number): ArrayBuffer;
  close(): void;
}

/** `content` is the file's unpacked bytes, still unread. */
export async function openSeekable(path: string, content: BlockStream): Promise<SeekableFile> {
  const isPlain = inputStatus(path)?.kind === "file" && !isGzip(readInputInto(path, Buffer.alloc(2)));
  const file = isPlain ? openInput(path) : await copyToTemporary(path, content);
  return {
    byteLength: file.bytes,
    slice(start, end = file.bytes) {
      // The positions come from the file, and a damaged one must not cause a huge allocation.
      if (!(start >= 0 && start <= end && end <= file.bytes)) throw new RangeError("it points outside the file");
      const bytes = new Uint8Array(end - start);
      file.read(bytes, start);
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
