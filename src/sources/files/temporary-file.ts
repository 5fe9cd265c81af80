// A file in `--tmp_dir` for bytes that must be read in another order than they come in.
import { closeSync, mkdirSync, openSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { OpenFile } from "../../storage/storage.js";
import { errorMessage, InputError } from "../../support/errors.js";
import { readInto, uniqueSuffix, writeAll } from "../../support/files.js";
import { currentSession } from "../../support/session.js";

export class TemporaryFile implements OpenFile {
  readonly descriptor: number;
  bytes = 0;

  /** `original` is the file that this one holds the content of. */
  constructor(
    private readonly original: string,
    readonly folder = currentSession().tmpDir ?? tmpdir(),
  ) {
    try {
      mkdirSync(this.folder, { recursive: true });
      const name = join(this.folder, `.t2t-${uniqueSuffix()}.tmp`);
      this.descriptor = openSync(name, "wx+", 0o600);
      // The open file outlives its name, and so not even a killed process leaves it behind.
      rmSync(name);
    } catch (error) {
      throw cannotUnpack(original, this.folder, error);
    }
  }

  append(block: Uint8Array): void {
    try {
      writeAll(this.descriptor, block);
    } catch (error) {
      throw cannotUnpack(this.original, this.folder, error);
    }
    this.bytes += block.length;
  }

  read(target: Uint8Array, position: number): number {
    return readInto(this.descriptor, target, position);
  }

  close(): void {
    closeSync(this.descriptor);
  }
}

export function cannotUnpack(path: string, folder: string, cause: unknown): InputError {
  const problem = `it cannot be unpacked into ${folder} (${errorMessage(cause)}). Make room, or choose another --tmp_dir.`;
  return new InputError({ file: path }, problem, { cause });
}
