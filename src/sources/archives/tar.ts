// The members of a tar file. It has no directory, and a compressed one can be read only from its start, but its members
// are wanted in the order of their names. So their contents are first copied to one temporary file.
import { closeSync } from "node:fs";
import { withOpenFile } from "../../storage/files.js";
import { isLocal } from "../../storage/storages.js";
import { formatBytes } from "../../support/format.js";
import { BLOCK_BYTES, blocksOfFile } from "../files/stored-blocks.js";
import { TemporaryFile } from "../files/temporary-file.js";
import { askUnpackingThread } from "../files/unpacking.js";
import { Archive, overLimit, type Member } from "./archive.js";

const MAX_TAR_BYTES = 20e9;
const HEAD_BYTES = 2 ** 12;

/** A reader may still be in a member when its archive is forgotten, so the copy stays open until nothing refers to it. */
const unusedCopies = new FinalizationRegistry<number>(closeSync);

export function openTar(path: string, bytes: number): Archive {
  if (bytes > MAX_TAR_BYTES)
    throw overLimit(path, `it is over the limit of ${formatBytes(MAX_TAR_BYTES)} for a tar file`);
  const copy = new TemporaryFile(path);
  // The thread knows no storage but the local one.
  const download = isLocal(path) ? undefined : new TemporaryFile(path);
  try {
    if (download) copyInto(download, path);
    const order = { path, bytes, input: download?.descriptor, output: copy.descriptor, folder: copy.folder };
    const { files, links } = askUnpackingThread("copyTar", order);
    const archive = new Archive(path);
    archive.links = links;
    for (const [name, start, size] of files) archive.add(name, new TarMember(copy, start, size));
    unusedCopies.register(copy, copy.descriptor);
    return archive;
  } catch (error) {
    copy.close();
    throw error;
  } finally {
    download?.close();
  }
}

function copyInto(target: TemporaryFile, path: string): void {
  withOpenFile(path, (file) => {
    const block = Buffer.allocUnsafeSlow(BLOCK_BYTES);
    for (let at = 0; at < file.bytes; at += BLOCK_BYTES) target.append(block.subarray(0, file.read(block, at)));
  });
}

class TarMember implements Member {
  constructor(
    private readonly copy: TemporaryFile,
    private readonly start: number,
    readonly bytes: number,
  ) {}

  blocks(): AsyncGenerator<Buffer, void> {
    return blocksOfFile(this.copy, this.start, this.start + this.bytes);
  }

  whole(): Buffer | undefined {
    return this.bytes <= BLOCK_BYTES ? this.firstBytes(this.bytes) : undefined;
  }

  head(): Buffer {
    return this.firstBytes(Math.min(this.bytes, HEAD_BYTES));
  }

  private firstBytes(length: number): Buffer {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, this.copy.read(bytes, this.start));
  }
}
