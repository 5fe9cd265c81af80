// Parquet is read from its end, so a pipe or a gzipped file is first copied to a temporary one.
import { mkdir, open, rm, stat, type FileHandle } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { errorMessage, InputError, T2TError } from "../../support/errors.js";
import { readInto, uniqueSuffix, writeAll } from "../../support/files.js";
import { currentSession } from "../../support/session.js";
import { isGzip, unreadable, type Chunks } from "./byte-stream.js";

export interface SeekableFile {
  byteLength: number;
  slice(start: number, end?: number): ArrayBuffer;
  close(): Promise<void>;
}

/** `content` is the file's unpacked bytes, still unread. */
export async function openSeekable(path: string, content: Chunks): Promise<SeekableFile> {
  const file = (await openIfPlain(path)) ?? (await copyToTemporary(path, content));
  const { size } = await file.stat();
  return {
    byteLength: size,
    slice(start, end = size) {
      // The positions come from the file, and a damaged one must not cause a huge allocation.
      if (!(start >= 0 && start <= end && end <= size)) throw new RangeError("it points outside the file");
      const bytes = new Uint8Array(end - start);
      readInto(file.fd, bytes, start);
      return bytes.buffer;
    },
    close: () => file.close(),
  };
}

async function openIfPlain(path: string): Promise<FileHandle | undefined> {
  try {
    if (!(await stat(path)).isFile()) return undefined;
    const file = await open(path);
    const head = Buffer.alloc(2);
    readInto(file.fd, head, 0);
    if (!isGzip(head)) return file;
    await file.close();
    return undefined;
  } catch (error) {
    throw unreadable(path, error);
  }
}

async function copyToTemporary(path: string, content: Chunks): Promise<FileHandle> {
  const folder = currentSession().tmpDir ?? tmpdir();
  let copy: FileHandle | undefined;
  try {
    await mkdir(folder, { recursive: true });
    const name = join(folder, `.t2t-${uniqueSuffix()}.parquet`);
    copy = await open(name, "wx+", 0o600);
    // The open file outlives its name, and so not even a killed process leaves it behind.
    await rm(name);
    for await (const chunk of content) writeAll(copy.fd, chunk);
    return copy;
  } catch (error) {
    await copy?.close();
    if (error instanceof T2TError) throw error;
    const problem = `it cannot be unpacked into ${folder} (${errorMessage(error)}). Make room, or choose another --tmp_dir.`;
    throw new InputError({ file: path }, problem, { cause: error });
  }
}
