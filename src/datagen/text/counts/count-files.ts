// Counts tokens in bounded memory. A table that is full is written to a file and emptied, so a token may be in several
// files. Merging deals the tokens into partitions by their hashes, and adds up one partition at a time.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { IntList } from "../../../../encoders/core/growing.js";
import { selectTokens, tokenHash } from "../../../../encoders/core/token-counts.js";
import { TokenTable, type TokenCounts } from "../../../../encoders/core/token-table.js";
import { sum } from "../../job/unit-sizes.js";
import { SectionReader, writeSections } from "../../work/sections.js";
import { COUNT_SECTIONS } from "../chunks/chunk.js";

// A table doubles its arrays as it grows, and keeps the old ones.
const TABLE_BYTES_FOR_A_TOKEN = 140;
const TABLE_BYTES_FOR_A_BYTE = 3;
/** A table is one WebAssembly memory, with 32-bit offsets. */
const LARGEST_TABLE_BYTES = 1.5e9;

export interface CountFile {
  file: string;
  tokens: number;
  bytes: number;
}

/** Counts that can be gone through again and again. No token is in two parts, and a part is valid until the next. */
export type CountParts = () => Iterable<TokenCounts>;

function sizeOf({ counts, bytes }: TokenCounts): Omit<CountFile, "file"> {
  return { tokens: counts.length, bytes: bytes.length };
}

function tableBytes({ tokens, bytes }: Omit<CountFile, "file">): number {
  return TABLE_BYTES_FOR_A_TOKEN * tokens + TABLE_BYTES_FOR_A_BYTE * bytes;
}

export class SpillingCounter {
  private readonly files: CountFile[] = [];

  /** The table should take about `memory` bytes at the most. */
  constructor(
    readonly table: TokenTable,
    private readonly memory: number,
    private readonly newFile: () => string,
  ) {}

  /** To be called before tokens are added to the table, with those tokens if they are known. */
  makeRoom(coming?: TokenCounts): void {
    const needed = tableBytes(sizeOf(this.table.result())) + (coming ? tableBytes(sizeOf(coming)) : 0);
    if (needed > Math.min(this.memory, LARGEST_TABLE_BYTES)) this.spill();
  }

  /** There is no file if no token was counted. */
  finish(): CountFile[] {
    this.spill();
    return this.files;
  }

  private spill(): void {
    const counts = this.table.result();
    if (counts.counts.length === 0) return;
    const file = this.newFile();
    writeSections(file, COUNT_SECTIONS, counts);
    this.files.push({ file, ...sizeOf(counts) });
    this.table.clear();
  }
}

/** Adds up the files' counts, in about `memory` bytes. The folder is asked for only if they do not fit. */
export function mergeCountFiles(files: CountFile[], memory: number, scratchFolder: () => string): CountParts {
  const reader = new SectionReader();
  const read = (file: string): TokenCounts => reader.read(file, COUNT_SECTIONS);
  if (files.length === 1) {
    const only = read(files[0].file);
    return () => [only];
  }
  const table = new TokenTable();
  const partitions = Math.ceil(sum(files, tableBytes) / Math.min(memory, LARGEST_TABLE_BYTES));
  if (partitions <= 1) {
    for (const { file } of files) table.merge(read(file));
    return () => [table.result()];
  }

  const folder = scratchFolder();
  const shareFile = (index: number, partition: number): string => join(folder, `${index}-${partition}`);
  for (const [index, { file }] of files.entries()) {
    const counts = read(file);
    for (const [partition, tokens] of dealTokens(counts, partitions).entries())
      writeSections(shareFile(index, partition), COUNT_SECTIONS, selectTokens(counts, tokens.view()));
  }
  const merged = Array.from({ length: partitions }, (_, partition) => {
    table.clear();
    for (const index of files.keys()) {
      table.merge(read(shareFile(index, partition)));
      rmSync(shareFile(index, partition));
    }
    const file = join(folder, `merged-${partition}`);
    writeSections(file, COUNT_SECTIONS, table.result());
    return file;
  });
  return function* () {
    for (const file of merged) yield read(file);
  };
}

/** The numbers of each partition's tokens. */
function dealTokens(list: TokenCounts, partitions: number): IntList[] {
  const dealt = Array.from({ length: partitions }, () => new IntList());
  for (let token = 0; token < list.counts.length; token++) {
    const mixed = Math.imul(tokenHash(list, token), 0x9e3779b1) >>> 0;
    dealt[Math.floor((mixed / 2 ** 32) * partitions)].push(token);
  }
  return dealt;
}
