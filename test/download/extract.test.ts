import {
  existsSync,
  readFileSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { basename, join, sep } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { ArchiveError } from "../../src/download/errors.js";
import { type Item, type Items, bzip2, gzip, tar, tarBz2, tarGz, zip } from "../archives.js";
import { scratch } from "../scratch.js";
import { contents, failure, fixture, manager, read, saved } from "./support.js";

const FILES = { "a/b/c.txt": "deep", "ü.txt": "top" };

test("unpacks each format, and keeps the shape of the request", async () => {
  const archives = {
    tars: [tar, tarGz, tarBz2].map((make) => saved("a", make(FILES))),
    zip: saved("a.zip", zip(FILES)),
  };
  const folders = await manager().extract(archives);
  expect([...folders.tars, folders.zip].map(contents)).toEqual([FILES, FILES, FILES, FILES]);
});

test("a lone compressed file becomes a file with its own extension", async () => {
  const [gz, bz2, xz] = await manager().extract([
    saved("a.csv.gz", gzip("1")),
    saved("b.bz2", bzip2("2")),
    fixture("squares.xz"),
  ]);
  expect([read(gz), read(bz2), read(xz).slice(0, 7)]).toEqual(["1", "2", "0 \n1 z\n"]);
  expect(basename(gz)).toMatch(/^a-\w+\.csv$/);
});

test("what is no archive stays as it is, unless its name says that it should be one", async () => {
  const paths = [saved("a.txt", "text"), saved("a.xlsx", zip(FILES)), saved("a.txt.gz", "unpacked already"), scratch()];
  expect(await manager().extract(paths)).toEqual(paths);
  await expect(manager().extract(saved("a.tar.gz", "text"))).rejects.toThrow(/not a zip, tar/);
});

test("extractMethod overrides the bytes, or is refused", async () => {
  const path = saved("a.tar.gz", tarGz(FILES));
  const downloads = manager();
  expect(await downloads.extract({ path, extractMethod: "none" })).toBe(path);
  expect(readFileSync(await downloads.extract({ path, extractMethod: "gzip" }))).toEqual(tar(FILES));
  expect(contents(await downloads.extract({ path, extractMethod: "tar" }))).toEqual(FILES);
  await expect(downloads.extract({ path, extractMethod: "zip" })).rejects.toThrow(/a gzip file, not zip/);
  await expect(downloads.extract({ path, extractMethod: "rar" })).rejects.toThrow(/must be one of/);
});

test("an extraction is reused, and redone if it is deleted, in whole or in part, or forced", async () => {
  const downloadDir = scratch();
  const path = saved("a.zip", zip(FILES));
  const extract = (forceExtraction = false) => manager({ downloadDir, forceExtraction }).extract(path);
  const folder = await extract();
  const marked = { ...FILES, mark: "" };
  for (const lost of [folder, join(folder, "a", "b", "c.txt"), undefined]) {
    writeFileSync(join(folder, "mark"), "");
    expect(contents(await extract())).toEqual(marked);
    if (lost) rmSync(lost, { recursive: true });
    expect(contents(await extract(!lost))).toEqual(FILES);
  }
});

test("a replaced archive is unpacked again, also with the same size and date", async () => {
  const path = saved("a.tar", tar({ old: "1" }));
  utimesSync(path, 1000, 1000);
  const downloads = manager();
  await downloads.extract(path);
  await new Promise((resolve) => setTimeout(resolve, 20));
  writeFileSync(path, tar({ new: "2" }));
  utimesSync(path, 1000, 1000);
  expect(contents(await downloads.extract(path))).toEqual({ new: "2" });
});

test("a failure leaves nothing behind", async () => {
  const downloads = manager({ maxExtractedBytes: 5 });
  await expect(downloads.extract(saved("a.tgz", tarGz(FILES)))).rejects.toThrow(/raise maxExtractedBytes/);
  await expect(downloads.extract(saved("a.tar", tar(FILES).subarray(0, 1100)))).rejects.toThrow(/ends too early/);
  expect(readdirSync(downloads.extractDir)).toEqual([]);
});

test("links within the archive work, and a later file replaces an earlier one", async () => {
  const items: Items = [
    ["d/a", "old"],
    ["d/a", "new"],
    ["e/soft", { symlink: "../d/a" }],
    ["hard", { hardlink: "d/a" }],
  ];
  const folder = await manager().extract(saved("a.tar", tar(items)));
  expect(contents(folder)).toEqual({ "d/a": "new", "e/soft": "new", hard: "new" });
  expect(statSync(join(folder, "hard")).isFile()).toBe(true);
});

test("no entry or link leaves the folder", async () => {
  const extractDir = join(scratch({ victim: "safe" }), "extracted");
  const victim = join(extractDir, "..", "victim");
  const cases: Items[] = [
    { "../../victim": "x" },
    { "a/../../../victim": "x" },
    { "..\\..\\victim": "x" },
    { [victim]: "x" },
    { link: { symlink: "../../victim" } },
    { link: { symlink: victim } },
    { link: { symlink: "../.." }, "link/victim": "x" },
    { here: { symlink: "." }, "here/up": { symlink: ".." } },
  ];
  const archives = [
    ...cases.map((items) => tar(items)),
    ...cases.map((items) => zip(items)),
    tar({ a: { hardlink: "../../victim" } }),
  ];
  for (const bytes of archives) {
    const error = await failure(manager({ extractDir }).extract(saved("a", bytes)));
    expect(error).toBeInstanceOf(ArchiveError);
    expect(error.message).toMatch(/outside the folder that it is unpacked in|is both a link and a folder/);
  }
  expect(contents(join(extractDir, ".."))).toEqual({ victim: "safe" });
});

test("no mix of links resolves to a place outside", async () => {
  const path = (...parts: string[]) =>
    fc.array(fc.constantFrom(...parts), { minLength: 1, maxLength: 3 }).map((all) => all.join("/"));
  const item = fc.oneof(
    fc.constant<Item>("x"),
    path("a", "b", "c", ".", "..").map((symlink) => ({ symlink })),
  );
  const downloads = manager();
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(path("a", "b", "c"), item), { minLength: 1, maxLength: 4 }), async (items) => {
      const folder = await downloads.extract(saved("a.tar", tar(items))).catch((error) => error);
      if (typeof folder !== "string") return void expect(folder).toBeInstanceOf(ArchiveError);
      for (const link of items.map(([name]) => join(folder, name)).filter(existsSync)) {
        expect((realpathSync.native(link) + sep).startsWith(folder + sep)).toBe(true);
      }
    }),
  );
});
