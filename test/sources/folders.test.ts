import { symlinkSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { classFolderNames, readClassFolders } from "../../src/sources/class-folders.js";
import { findFiles, formatOf } from "../../src/sources/files/find-files.js";
import { collect, scratch } from "../scratch.js";
import { bytes, file, observe, read } from "./helpers.js";

const folderOf = (...names: string[]) => scratch(Object.fromEntries(names.map((name) => [name, "text"])));

async function find(folder: string, pattern: string) {
  const short = (path: string) => relative(folder, path).replaceAll(sep, "/");
  const { result, paths } = await observe(() => findFiles(join(folder, pattern)));
  return { files: result.map(short), listed: [...new Set(paths.map(short))].sort() };
}

describe("findFiles", () => {
  test("a folder gives its files by code point, without litter, and depends on each folder", async () => {
    const folder = folderOf(
      "b",
      "B",
      "😀",
      "～",
      "a/z",
      ".hidden",
      ".git/x",
      "Thumbs.db",
      "__MACOSX/x",
      "_SUCCESS",
      "b~",
      "~$b",
    );
    const { files, listed } = await find(folder, "");
    expect(files.filter((name) => name.toLowerCase() !== "b")).toEqual(["a/z", "～", "😀"]);
    expect(listed).toEqual(["", "a"]);
  });

  test("a glob depends on the folders that it lists, matching or not", async () => {
    const folder = folderOf(
      "old [1]/x/a (1).csv",
      "old [1]/x/._a.csv",
      "old [1]/y/b.txt",
      "old [1]/c.csv",
      "old [1]/__MACOSX/c.csv",
    );
    expect(await find(folder, "old [1]/*.csv")).toEqual({ files: ["old [1]/c.csv"], listed: ["old [1]"] });
    const { files, listed } = await find(folder, "old [1]/**/*.{csv,tsv}");
    expect(files).toEqual(["old [1]/c.csv", "old [1]/x/a (1).csv"]);
    expect(listed).toContain("old [1]/y");
    expect((await find(folder, "old [1]/x/* (1).csv")).files).toEqual(["old [1]/x/a (1).csv"]);
  });

  test("a path that exists is no glob", async () => {
    expect((await find(folderOf("a[1].txt", "a1.txt"), "a[1].txt")).files).toEqual(["a[1].txt"]);
  });

  test("a link back up is not followed round", async () => {
    const folder = folderOf("a/x");
    symlinkSync(folder, join(folder, "a", "up"), "junction");
    expect((await find(folder, "")).files).toEqual(["a/x"]);
  });

  test("no match is an error", async () => {
    const folder = folderOf(".hidden");
    await expect(findFiles(folder)).rejects.toThrow(/no files in this folder/);
    for (const name of ["*.csv", "a.csv", "no/a.csv"])
      await expect(findFiles(join(folder, name))).rejects.toThrow(/no such file/);
  });
});

test.each([
  ["a.CSV.gz", "", "csv"],
  ["a.tsv-00000-of-00002", "", "tsv"],
  ["a.ndjson", "", "jsonl"],
  ["a.txt", '{"a":1}', "text"],
  ["a.en", "one, two\tthree\n", "text"],
  ["a.en", "[Music] {laughs}\n", "text"],
  ["data", gzipSync('\ufeff{"a":1}\n'), "jsonl"],
  ["data", Buffer.from('\ufeff[\n {"a":1}]', "utf16le"), "json"],
  ["data", "PAR1\x15\x04", "parquet"],
])("the format of %s, case %#", (name, content, format) => {
  expect(formatOf(file(name, content))).toBe(format);
});

describe("class folders", () => {
  test("each file is an example of its folder's class", async () => {
    const folder = scratch({
      "pos/b.txt": " one\r\ntwo\r\n",
      "pos/a/deep.txt": "x".repeat(2e6),
      "pos/.DS_Store": bytes(0, 0xff),
      "neg/1.txt": "",
      ".git/x": "",
      README: "",
    });
    expect(classFolderNames(folder)).toEqual(["neg", "pos"]);
    const { samples, notices, paths } = await read(readClassFolders(folder));
    expect(samples.map(({ inputs, label }) => [inputs.length > 99 ? inputs.length : inputs, label])).toEqual([
      ["", "neg"],
      [2e6, "pos"],
      ["one\ntwo", "pos"],
    ]);
    expect(notices).toEqual(['Left out 1 file in no class\'s folder, such as "README".']);
    expect(paths).toEqual(expect.arrayContaining([folder, join(folder, "pos"), join(folder, "pos", "b.txt")]));
  });

  test("many files in a legacy encoding make one notice", async () => {
    const { notices } = await read(
      readClassFolders(scratch({ "a/1": bytes("caf", 0xe9), "b/1": bytes("na", 0xef, "ve") })),
    );
    expect(notices).toEqual([expect.stringMatching(/^Read 2 files as windows-1252, such as "a\/1"/)]);
  });

  test("broken files are named, or skipped and counted", async () => {
    const folder = scratch({
      "a/1": bytes("é\nx", 0xff),
      "a/2": "x".repeat(11),
      "a/3": bytes("PK", 3, 4),
      "a/4": "0123456789",
    });
    await expect(collect(readClassFolders(folder))).rejects.toThrow(`${join(folder, "a", "1")}, line 2: the byte 0xFF`);
    expect(await read(readClassFolders(folder), { onError: "skip", maxSampleBytes: 10 })).toMatchObject({
      samples: [{ inputs: "0123456789", label: "a" }],
      dropped: { "invalid bytes": 1, "over the sample size limit": 1, "unreadable file": 1 },
    });
    expect(() => classFolderNames(join(folder, "a"))).toThrow(/no sub-folders/);
  });
});
