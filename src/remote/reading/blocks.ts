// A remote file is fetched and kept in blocks of one size.
import type { RemoteFile } from "../../storage/remote/protocol.js";
import type { Service } from "../service.js";

export const BLOCK_BYTES = 2 ** 18;

/** One version of a remote file. */
export interface Version {
  service: Service;
  path: string;
  file: RemoteFile;
}

export function blockKey({ path, file }: Omit<Version, "service">, index: number): string {
  return `${index} ${file.bytes} ${file.version} ${path}`;
}

/** Gathers chunks of any size into blocks. */
export class BlockCutter {
  private chunks: Buffer[] = [];
  private bytes = 0;

  constructor(private readonly onBlock: (block: Buffer) => void) {}

  add(chunk: Buffer): void {
    for (let at = 0; at < chunk.length;) {
      const part = chunk.subarray(at, at + BLOCK_BYTES - this.bytes);
      this.chunks.push(part);
      this.bytes += part.length;
      at += part.length;
      if (this.bytes === BLOCK_BYTES) this.flush();
    }
  }

  /** Passes on the last block, which may be short. */
  flush(): void {
    if (this.bytes === 0) return;
    const block = Buffer.concat(this.chunks);
    this.chunks = [];
    this.bytes = 0;
    this.onBlock(block);
  }
}
