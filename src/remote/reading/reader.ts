// Serves one thread's reads, and fetches ahead of them.
import type { ReadOrder } from "../../storage/remote/protocol.js";
import type { Snapshot } from "../snapshot.js";
import { BLOCKS_IN_A_REQUEST, CACHE_BYTES, NoRanges, cachedBlocks, isCached } from "./block-cache.js";
import { BLOCK_BYTES, blockKey, type Version } from "./blocks.js";
import { copiedBlock, fetchWhole } from "./whole-copies.js";

const MOST_BYTES_AHEAD = 2 ** 24;
/** A reader that has not come back for this long is taken to have finished. */
const STREAM_MS = 10_000;
const FILES_AHEAD = 16;

/** A stretch of reads of one file by one thread, each of which began about where the last had ended. */
interface Stream {
  start: number;
  end: number;
  usedAt: number;
}

/** The one that was used longest ago comes first. */
const streams = new Map<string, Stream>();

function indexesOf(start: number, end: number): number[] {
  const first = Math.floor(start / BLOCK_BYTES);
  return Array.from({ length: Math.max(0, Math.ceil(end / BLOCK_BYTES) - first) }, (_, at) => first + at);
}

export class Reader {
  private lastPath = "";

  constructor(private readonly thread: string) {}

  async read(version: Version, order: ReadOrder, snapshot: Snapshot, isReadAgain: boolean): Promise<void> {
    const { target, position } = order;
    const indexes = indexesOf(position, position + target.length);
    const copies = indexes.map((index) => copiedBlock(version, index, snapshot));
    const blocks = copies.every((block) => block !== undefined)
      ? copies
      : await this.fetch(version, indexes, order, snapshot);
    for (const [at, block] of blocks.entries()) {
      const offset = indexes[at] * BLOCK_BYTES - position;
      target.set(block.subarray(Math.max(0, -offset), target.length - offset), Math.max(0, offset));
      if (isReadAgain && snapshot.isLasting)
        snapshot.spool.keepIfRoom(version.path, blockKey(version, indexes[at]), block);
    }
  }

  private async fetch(version: Version, indexes: number[], order: ReadOrder, snapshot: Snapshot): Promise<Buffer[]> {
    if (version.file.hasRanges !== false) {
      const blocks = cachedBlocks(version, indexes);
      this.readAhead(version, order, snapshot);
      this.readNextFiles(version, snapshot);
      try {
        return await Promise.all(blocks);
      } catch (error) {
        if (!(error instanceof NoRanges)) throw error;
      }
    }
    for (;;) {
      await fetchWhole(version, snapshot);
      // The copy that was under way may have been another snapshot's.
      const copies = indexes.map((index) => copiedBlock(version, index, snapshot));
      if (copies.every((block) => block !== undefined)) return copies;
    }
  }

  /** A reader that does not say where it stops gets as much ahead as it has read, so a look at a file's start is cheap. */
  private readAhead(version: Version, { position, target, end }: ReadOrder, snapshot: Snapshot): void {
    const next = position + target.length;
    const stream = this.noteRead(version, position, next);
    const share = Math.min(MOST_BYTES_AHEAD, CACHE_BYTES / 3 / streams.size);
    const stop = Math.min(version.file.bytes, next + share, end ?? next + 2 * (position - stream.start));
    if (stop === version.file.bytes && next === stop) streams.delete(this.streamKey(version));
    const missing = indexesOf(next, stop).filter(
      (index) => !isCached(version, index) && !snapshot.spool.has(blockKey(version, index)),
    );
    // Blocks are left to gather, so that each request is worth its cost.
    const isWorthIt = missing.length >= Math.min(BLOCKS_IN_A_REQUEST, (stop - next) / BLOCK_BYTES / 2);
    if (isWorthIt || stop === Math.min(end ?? Infinity, version.file.bytes)) void cachedBlocks(version, missing);
  }

  private noteRead(version: Version, start: number, end: number): Stream {
    const key = this.streamKey(version);
    const before = streams.get(key);
    const goesOn = before !== undefined && start >= before.start && Math.abs(start - before.end) < BLOCK_BYTES;
    const stream = { start: goesOn ? before.start : start, end, usedAt: Date.now() };
    streams.delete(key);
    streams.set(key, stream);
    for (const [other, { usedAt }] of streams) {
      if (stream.usedAt - usedAt < STREAM_MS) break;
      streams.delete(other);
    }
    return stream;
  }

  private streamKey({ path }: Version): string {
    return `${this.thread} ${path}`;
  }

  /** Small files take a round trip each. A thread that goes through a folder's in order gets the next ones ahead. */
  private readNextFiles({ service, path }: Version, snapshot: Snapshot): void {
    const isInOrder = snapshot.filesAfter(this.lastPath, 1)[0]?.[0] === path;
    this.lastPath = path;
    for (const [next, file] of isInOrder ? snapshot.filesAfter(path, FILES_AHEAD) : []) {
      const version = { service, path: next, file };
      const isSmall = file.bytes > 0 && file.bytes <= BLOCK_BYTES;
      if (isSmall && !snapshot.spool.has(blockKey(version, 0))) void cachedBlocks(version, [0]);
    }
  }
}
