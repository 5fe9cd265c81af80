import { createHash } from "node:crypto";
import { rmSync } from "node:fs";
import { basename } from "node:path";
import { ByteBuffer } from "../../records/byte-buffer.js";
import { renameOver, temporaryPathFor, withFile, writeAll } from "../../support/files.js";
import type { ShardInfo } from "../../manifest/manifest.js";
import { WRITE_BUFFER_BYTES } from "./spill-file.js";

export interface RecordSink {
  /** Takes one whole record, with its framing. */
  add(source: ByteBuffer, start: number, end: number): void;
}

export interface WrittenShard extends ShardInfo {
  split: string;
}

const pending = new ByteBuffer(WRITE_BUFFER_BYTES);

export class ShardWriter implements RecordSink {
  private readonly hash = createHash("sha256");
  private examples = 0;
  private bytes = 0;

  private constructor(private readonly descriptor: number) {}

  /** The file appears under its name only when it is whole. */
  static write(path: string, split: string, fill: (writer: ShardWriter) => void): WrittenShard {
    const temporary = temporaryPathFor(path);
    try {
      pending.length = 0;
      const { examples, bytes, hash } = withFile(temporary, "w", (descriptor) => {
        const writer = new ShardWriter(descriptor);
        fill(writer);
        writer.flush();
        return writer;
      });
      renameOver(temporary, path);
      return { split, file: basename(path), examples, bytes, sha256: hash.digest("hex") };
    } catch (error) {
      rmSync(temporary, { force: true });
      throw error;
    }
  }

  add(source: ByteBuffer, start: number, end: number): void {
    pending.copy(source, start, end);
    this.examples++;
    if (pending.length >= WRITE_BUFFER_BYTES) this.flush();
  }

  private flush(): void {
    this.hash.update(pending.contents());
    writeAll(this.descriptor, pending.contents());
    this.bytes += pending.length;
    pending.length = 0;
  }
}
