// A range of whole lines in a large text file, which reads as it would if the file were read from its start.
import { isAscii } from "node:buffer";
import { isLocal } from "../../storage/storages.js";
import { BlockStream } from "../files/block-stream.js";
import { rangeBlocks } from "../files/buffer-pool.js";
import { storedBlocks } from "../files/stored-blocks.js";
import { inputStatus, readStoredInto } from "../files/inputs.js";
import { linesBefore } from "../ranges/line-starts.js";
import type { FileBlock } from "../ranges/range-format.js";
import type { Reading } from "../read-options.js";
import { byteOrderMark } from "./detect-encoding.js";
import { TextFile } from "./text-file.js";
import { LF } from "./utf8.js";

/** The search for a file's first bytes past ASCII may be long, so its result is kept for the file's other ranges. */
let lastDetected: { path: string; version: string | undefined; encoding: string } | undefined;

/** The file must start as UTF-8 does, and have lines that end in `\n`. */
export class TextRange extends TextFile {
  override readonly mayEndLinesAtReturn = false;
  private linesBeforeRange: number | undefined;

  constructor(
    private readonly range: FileBlock,
    reading: Reading,
  ) {
    // A line that lies in two blocks would be a batch of its own. Only a local file is cheap to read again.
    const options = { pool: rangeBlocks, endsAfter: isLocal(range.path) ? LF : undefined };
    super(range.path, reading, new BlockStream(storedBlocks(range.path, range.start, range.end, options)));
  }

  protected override lineInFile(line: number): number {
    this.linesBeforeRange ??= linesBefore(this.path, this.range.start);
    return this.linesBeforeRange + line;
  }

  protected override async *decode(raw: BlockStream): AsyncGenerator<Buffer, void> {
    const mark = byteOrderMark(readStoredInto(this.path, Buffer.alloc(4)));
    await raw.peek(1);
    if (mark && this.range.start === 0) raw.skip(mark.length);
    if (mark || this.reading.encoding !== undefined) return yield* raw;
    for (let ahead = await raw.peek(1); isAscii(ahead); ahead = await raw.peek(1)) {
      if (ahead.length === 0) return;
      raw.skip(ahead.length);
      yield ahead;
    }
    const encoding = await this.encodingOfFile();
    yield* encoding === "UTF-8" ? raw : this.transcodeGuessed(raw, encoding);
  }

  private async encodingOfFile(): Promise<string> {
    const { path, reading } = this;
    const version = inputStatus(path)?.version;
    if (lastDetected?.path === path && lastDetected.version === version) return lastDetected.encoding;
    const whole = new TextFile(path, { ...reading, notice() {} });
    for await (const block of whole.blocks) if (!isAscii(block)) break;
    lastDetected = { path, version, encoding: whole.encoding };
    return whole.encoding;
  }
}
