import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, expect, test } from "vitest";
import { readClassFolders } from "../../src/sources/class-folders.js";
import { findFiles, formatOf } from "../../src/sources/files/find-files.js";
import { readLines, readParallelText } from "../../src/sources/lines/lines.js";
import { describeTable, readTable } from "../../src/sources/tables/table.js";
import type { Storage } from "../../src/storage/storage.js";
import { STORAGES } from "../../src/storage/storages.js";
import { collect } from "../scratch.js";
import { allCells, read } from "./helpers.js";

const FILES = new Map(
  Object.entries({
    "text/a.txt": "one\ntwo\n",
    "text/b.txt.gz": gzipSync("eins\nzwei\n"),
    "text/.hidden": "",
    "tables/a.csv": "english,german\ncat,Katze\n",
    "tables/deep/data": '{"english":"dog","german":"Hund"}\n',
    "tables/deep/b.parquet": readFileSync(new URL("parquet/snappy.parquet", import.meta.url)),
    "reviews/neg/1.txt": "bad",
    "reviews/pos/1.txt": "good",
  }).map(([name, content]) => [`toy://bucket/${name}`, Buffer.from(content)]),
);

function below(folder: string) {
  return [...FILES.keys()].filter((path) => path.startsWith(`${folder}/`)).map((path) => path.slice(folder.length + 1));
}

const toyStorage: Storage = {
  status(path) {
    if (!FILES.has(path) && below(path).length === 0) return undefined;
    const kind = FILES.has(path) ? "file" : "folder";
    return { kind, bytes: FILES.get(path)?.length ?? 0, version: "1", modifiedAt: 0, changedAt: 0 };
  },
  list(folder) {
    const names = [...new Set(below(folder).map((path) => path.split("/")[0]))];
    if (names.length === 0) return undefined;
    return names.map((name) => ({ name, kind: FILES.has(`${folder}/${name}`) ? "file" : "folder" }));
  },
  open(path) {
    const content = FILES.get(path);
    if (!content) throw Object.assign(new Error("no such key"), { code: "ENOENT" });
    return { bytes: content.length, read: (target, position) => content.subarray(position).copy(target), close() {} };
  },
  put: () => expect.unreachable(),
  remove: () => expect.unreachable(),
};

beforeAll(() => void STORAGES.set("toy", toyStorage));
afterAll(() => void STORAGES.delete("toy"));

test("a storage serves files, folders and globs", async () => {
  expect(await findFiles("toy://bucket/text/a.txt")).toEqual(["toy://bucket/text/a.txt"]);
  expect(await findFiles("toy://bucket/text/")).toEqual(["toy://bucket/text/a.txt", "toy://bucket/text/b.txt.gz"]);
  expect(await findFiles("toy://bucket/*/**/*.{csv,parquet}")).toEqual([
    "toy://bucket/tables/a.csv",
    "toy://bucket/tables/deep/b.parquet",
  ]);
  await expect(findFiles("toy://bucket/*.tsv")).rejects.toThrow(/no file matches/);
  expect(formatOf("toy://bucket/tables/deep/data")).toBe("jsonl");
});

test("a storage serves every reader", async () => {
  const [plain, packed] = await findFiles("toy://bucket/text");
  expect(await read(readLines(plain))).toMatchObject({ samples: ["one", "two"], paths: [plain] });
  expect(await allCells(readParallelText(plain, packed))).toEqual(["one", "eins", "two", "zwei"]);
  expect(await allCells(readClassFolders("toy://bucket/reviews"))).toEqual(["bad", "neg", "good", "pos"]);

  const tables = await findFiles("toy://bucket/tables");
  expect((await describeTable(tables[0])).firstRows).toEqual([["cat", "Katze"]]);
  const rows = [0, 1, 2, 3, 4].map((n) => `row ${n} of the café`);
  expect(await allCells(readTable(tables, { columns: { text: "english" } }))).toEqual(["cat", ...rows, "dog"]);
  await expect(collect(readLines("toy://bucket/none"))).rejects.toThrow("toy://bucket/none: there is no such file");
});
