// Blocks of remote files in one temporary file, which spares fetching them a second time.
import { statfsSync } from "node:fs";
import { tmpdir } from "node:os";
import { TemporaryFile } from "../../sources/files/temporary-file.js";

/** The rest of the disk is left to the job's work files. */
const SHARE_OF_FREE_SPACE = 0.25;

/** Reads back a block. It gives undefined once the spool is closed. */
export type SpooledBlock = () => Buffer | undefined;

export class Spool {
  private file: TemporaryFile | undefined;
  private room = Infinity;
  private readonly blocks = new Map<string, SpooledBlock>();

  constructor(private readonly tmpDir: string = tmpdir()) {}

  get(key: string): Buffer | undefined {
    return this.blocks.get(key)?.();
  }

  has(key: string): boolean {
    return this.blocks.has(key);
  }

  set(key: string, block: SpooledBlock): void {
    this.blocks.set(key, block);
  }

  /** `path` is the remote file that the block is from. */
  append(path: string, block: Buffer): SpooledBlock {
    this.file ??= this.open(path);
    const { file } = this;
    const start = file.bytes;
    const { length } = block;
    file.append(block);
    return () => {
      if (this.file !== file) return undefined;
      const bytes = Buffer.allocUnsafeSlow(length);
      file.read(bytes, start);
      return bytes;
    };
  }

  /** For a block that can be fetched again, if it has to be. */
  keepIfRoom(path: string, key: string, block: Buffer): void {
    if (!this.has(key) && (this.file?.bytes ?? 0) < this.room) this.set(key, this.append(path, block));
  }

  close(): void {
    this.file?.close();
    this.file = undefined;
    this.blocks.clear();
  }

  private open(path: string): TemporaryFile {
    const file = new TemporaryFile(path, this.tmpDir);
    const { bavail, bsize, blocks } = statfsSync(this.tmpDir);
    // Some network file systems report no size at all.
    this.room = blocks === 0 ? Infinity : SHARE_OF_FREE_SPACE * bavail * bsize;
    return file;
  }
}
