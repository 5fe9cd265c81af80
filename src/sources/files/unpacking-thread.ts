// The other side of ./unpacking.ts.
import { workerData, type MessagePort } from "node:worker_threads";
import { chunksOf } from "../../download/archives/member.js";
import { tarMembers } from "../../download/archives/tar.js";
import { ByteReader } from "../../download/compression/byte-reader.js";
import { errorMessage, InputError } from "../../support/errors.js";
import { readInto, writeAll } from "../../support/files.js";
import { checkGrowth, checkMemberCount, damagedArchive } from "../archives/archive.js";
import { compressionOf, SIGNATURE_BYTES, unpack } from "./compression.js";
import { BLOCK_BYTES, blocksOfFile, storedBlocks } from "./stored-blocks.js";
import { cannotUnpack } from "./temporary-file.js";

const { port, beats } = workerData as { port: MessagePort; beats: Int32Array };

export interface Answer {
  result?: unknown;
  problem?: string;
}

interface TarOrder {
  path: string;
  bytes: number;
  /** The descriptor of a local copy to read in place of `path`. */
  input: number | undefined;
  /** The descriptor that the contents go to, and the folder of its file. */
  output: number;
  folder: string;
}

interface TarIndex {
  files: [name: string, start: number, bytes: number][];
  links: number;
}

function beat(): void {
  Atomics.add(beats, 0, 1);
  Atomics.notify(beats, 0);
}

async function* beating(blocks: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  for await (const block of blocks) {
    beat();
    yield block;
  }
}

/** Some first bytes of what the start of a compressed file unpacks to. */
async function unpackHead({ path, packed }: { path: string; packed: Uint8Array }): Promise<Uint8Array> {
  const start = Buffer.from(packed.buffer, packed.byteOffset, packed.length);
  async function* blocks(): AsyncGenerator<Buffer, void> {
    yield start;
  }
  for await (const block of unpack(path, compressionOf(start)!, blocks()))
    return new Uint8Array(block.subarray(0, 2 ** 12));
  return new Uint8Array(0);
}

/** Writes the contents of a tar file's members one after another, and says where each is. */
async function copyTar({ path, bytes, input, output, folder }: TarOrder): Promise<TarIndex> {
  const read = (target: Uint8Array, position: number): number => readInto(input!, target, position);
  const stored = new ByteReader(input === undefined ? storedBlocks(path) : blocksOfFile({ bytes, read }));
  await stored.fill(SIGNATURE_BYTES);
  const compression = compressionOf(stored.peek(SIGNATURE_BYTES));
  const reader = new ByteReader(beating(compression ? unpack(path, compression, stored.until()) : stored.until()));

  const files = new Map<string, { start: number; size: number }>();
  let links = 0;
  let count = 0;
  let end = 0;
  // Small files are written many at a time.
  let unwritten: Buffer[] = [];
  let written = 0;
  const flush = (): void => {
    try {
      writeAll(output, Buffer.concat(unwritten));
    } catch (error) {
      throw cannotUnpack(path, folder, error);
    }
    unwritten = [];
    written = end;
  };
  try {
    for await (const member of tarMembers(reader, compression !== undefined)) {
      count++;
      checkMemberCount(path, count);
      checkGrowth(path, bytes, end + (member.size ?? 0));
      const original = member.type === "hardlink" ? files.get(member.linkTarget!) : undefined;
      if (original) files.set(member.name, original);
      else if (member.linkTarget !== undefined) links++;
      if (member.type !== "file") continue;
      files.set(member.name, { start: end, size: member.size! });
      for await (const block of chunksOf(member)) {
        unwritten.push(block);
        end += block.length;
        if (end - written >= BLOCK_BYTES) flush();
      }
    }
    flush();
  } finally {
    await reader.close();
    await stored.close();
  }
  return { files: Array.from(files, ([name, { start, size }]) => [name, start, size]), links };
}

const TASKS = { unpackHead, copyTar };
export type Tasks = typeof TASKS;

async function answer(task: keyof Tasks, order: TarOrder & { packed: Uint8Array }): Promise<Answer> {
  try {
    return { result: await TASKS[task](order) };
  } catch (error) {
    const { message } = error instanceof InputError ? error : damagedArchive(order.path, errorMessage(error));
    return { problem: message.slice(`${order.path}: `.length) };
  }
}

port.on("message", async ({ task, order }) => {
  port.postMessage(await answer(task, order));
  beat();
});
