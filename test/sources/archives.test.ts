import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { classFolderNames, readClassFolders } from "../../src/sources/class-folders.js";
import { findFiles, findInputFiles, formatOf } from "../../src/sources/files/find-files.js";
import { readLines, readParallelText } from "../../src/sources/lines/lines.js";
import { readTable } from "../../src/sources/tables/table.js";
import { tar, tarBz2, tarGz, tarItem, zip, type Items } from "../archives.js";
import { collect, scratch } from "../scratch.js";
import { allCells, file, observe, read } from "./helpers.js";

const ITEMS = {
  "./reviews/pos/1.txt": "good",
  "reviews/": "",
  "reviews/neg/2.txt": "awful\r\n",
  "reviews/neg/1.txt": "bad",
  "__MACOSX/reviews/._1.txt": "litter",
  "tables/a.csv.gz": gzipSync("english,german\ncat,Katze\n"),
  "tables/b": '{"english":"dog"}\n',
  "tables/c.parquet": readFileSync(new URL("parquet/snappy.parquet", import.meta.url)),
};

describe.each<[string, (items: Items) => Buffer]>([
  ["a.zip", zip],
  ["64.ZIP", (items) => zip(items, { zip64: true, method: 0 })],
  ["a.tar", tar],
  ["a.tar.gz", tarGz],
  ["a.tar.bz2", tarBz2],
])("%s", (name, pack) => {
  test("is a folder to every reader, and is what the job depends on", async () => {
    const archive = file(name, pack(ITEMS));
    const tmpDir = scratch();
    const short = (paths: string[]) => paths.map((path) => relative(archive, path).replaceAll(sep, "/"));
    const { paths } = await observe(
      async () => {
        const all = await findInputFiles(archive);
        expect(short(all).slice(0, 4)).toEqual([
          "reviews/neg/1.txt",
          "reviews/neg/2.txt",
          "reviews/pos/1.txt",
          "tables/a.csv.gz",
        ]);
        expect(short(await findInputFiles(join(archive, "**/1.*")))).toEqual([
          "reviews/neg/1.txt",
          "reviews/pos/1.txt",
        ]);
        expect(all.slice(2).map(formatOf)).toEqual(["text", "csv", "jsonl", "parquet"]);
        expect(classFolderNames(join(archive, "reviews"))).toEqual(["neg", "pos"]);
        expect(await allCells(readClassFolders(join(archive, "reviews")))).toEqual([
          "bad",
          "neg",
          "awful",
          "neg",
          "good",
          "pos",
        ]);
        expect(await allCells(readParallelText(all[0], all[2]))).toEqual(["bad", "good"]);
        const table = readTable(await findInputFiles(join(archive, "tables")), { columns: { text: "english" } });
        expect((await allCells(table)).slice(0, 3)).toEqual(["cat", "dog", "row 0 of the café"]);
        await expect(collect(readLines(join(archive, "none")))).rejects.toThrow(/none: there is no such file/);
        await expect(collect(readLines(join(archive, "tables")))).rejects.toThrow(/this is a folder/);
        await expect(collect(readLines(archive))).rejects.toThrow(/Name a file in it/);
      },
      { tmpDir },
    );
    expect(new Set(paths)).toEqual(new Set([archive]));
    expect(readdirSync(tmpDir)).toEqual([]);
  });

  test("that is cut short is refused", async () => {
    const whole = pack(ITEMS);
    await expect(findInputFiles(file(name, whole.subarray(0, whole.length >> 1)))).rejects.toThrow(/cut short/);
  });
});

test.each<[string, (items: Items) => Buffer]>([
  ["a.zip", zip],
  ["a.tgz", tarGz],
])("a large member of %s is streamed, and a new archive replaces the old", async (name, pack) => {
  const line = JSON.stringify({ a: "x".repeat(1000) });
  const archive = file(name, pack({ big: `${line}\n`.repeat(2500), small: "old" }));
  expect(formatOf(join(archive, "big"))).toBe("jsonl");
  expect(await collect(readLines(join(archive, "big")))).toEqual(Array(2500).fill(line));
  expect((await collect(readLines(join(archive, "big"), { unit: "file" })))[0]).toHaveLength(
    2500 * (line.length + 1) - 1,
  );
  writeFileSync(archive, pack({ small: "new" }));
  expect(await collect(readLines(await findInputFiles(archive)))).toEqual(["new"]);
});

test("a hard link is its file, and a symbolic link is left out with a notice", async () => {
  const archive = file("a.tar", tar({ a: "text", b: { hardlink: "a" }, c: { symlink: "/etc/hosts" } }));
  const { result, notices } = await observe(async () => collect(readLines(await findInputFiles(archive))));
  expect([result, notices]).toEqual([["text", "text"], ["Left out 1 link in a.tar."]]);
});

test("an archive that a glob or a folder holds stays a file", async () => {
  const folder = scratch({ "a.zip": zip({ a: "x" }) });
  for (const path of [folder, join(folder, "*.zip")])
    expect(await findInputFiles(path)).toEqual([join(folder, "a.zip")]);
});

test("a changed member and a name that leads outside are refused", async () => {
  const changed = zip({ a: "some text" }, { method: 0 });
  changed[changed.indexOf("some")]++;
  await expect(read(readLines(join(file("a.zip", changed), "a")))).rejects.toThrow(/stated size and checksum/);
  await expect(findInputFiles(file("a.zip", zip({ "../a": "x" })))).rejects.toThrow(/is no name for a file inside it/);
});

test("an archive that claims to be huge is refused before it is unpacked", async () => {
  const bomb = zip({ a: "x" });
  bomb.writeUInt32LE(4e9, bomb.indexOf("PK\x01\x02", 0, "latin1") + 24);
  const tarBomb = gzipSync(Buffer.concat(tarItem("a", "0", Buffer.alloc(512), "", 4e9)));
  for (const path of [file("a.zip", bomb), file("a.tar.gz", tarBomb)]) {
    await expect(findInputFiles(path)).rejects.toThrow(
      /unpacks to 4.0 GB or more, over the limit of 200 times its size/,
    );
  }
});

test("findFiles gives an archive itself, and its members only for a path that leads into it", async () => {
  const archive = file("a.zip", zip({ "b/c.txt": "x" }));
  expect(await findFiles(archive)).toEqual([archive]);
  expect(await findFiles(join(archive, "**"))).toEqual([join(archive, "b/c.txt")]);
});
