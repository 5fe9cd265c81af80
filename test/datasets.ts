import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { overrides } from "t2t-ts";
import { LATER_MEMBERS } from "../src/problem/setting-rules.js";
import { parseExample } from "../src/records/example-parser.js";
import { readRecords } from "../src/records/record-reader.js";

export function readShard(path: string) {
  return Array.from(readRecords(path), ({ payload }) =>
    Object.fromEntries(Object.entries(parseExample(payload)).map(([name, { values }]) => [name, values as number[]])),
  );
}

/** The examples of all shards whose names start with `prefix`, shard by shard. */
export function readShards(folder: string, prefix = "") {
  const names = readdirSync(folder).filter((name) => name.startsWith(prefix) && /-\d{5}-of-\d{5}$/.test(name));
  return names.sort().flatMap((name) => readShard(join(folder, name)));
}

/** A hash for each entry of a folder, hidden ones too, so that leftovers show. */
export function snapshot(folder: string) {
  const hash = (name: string) =>
    createHash("sha256")
      .update(readFileSync(join(folder, name)))
      .digest("hex");
  const entries = readdirSync(folder, { withFileTypes: true });
  return Object.fromEntries(entries.map((entry) => [entry.name, entry.isFile() ? hash(entry.name) : "folder"]));
}

export const withoutHidden = (files: Record<string, string>) =>
  Object.fromEntries(Object.entries(files).filter(([name]) => !name.startsWith(".")));

export const shards = (train: number, evaluation = 0, test = 0) =>
  Object.entries({ train, eval: evaluation, test })
    .filter(([, count]) => count > 0)
    .map(([split, count]) => ({ split, shards: count }));

/** A problem class from data: a base class, its settings, and its samples, by split or for all. */
export function problemOf(Base, name: string, settings: object, samples) {
  const named = overrides(...LATER_MEMBERS.filter((member) => member in settings));
  return named(
    class extends Base {
      constructor() {
        super();
        Object.assign(this, settings);
      }
      get name() {
        return name;
      }
      *generateSamples({ split }) {
        yield* samples[split] ?? samples;
      }
    },
  );
}
