import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { gzip, tarBz2, zip } from "../archives.js";
import { scratch } from "../scratch.js";
import { CATALOGUE, VERSE, book, record } from "./samples.js";

const T2T = fileURLToPath(new URL("../../bin/t2t.js", import.meta.url));

function run(cwd: string, args: string[], input?: Buffer) {
  const env = { ...process.env, T2T_OFFLINE: "1", XDG_CACHE_HOME: cwd, GUTENBERG_MIRROR: "", GUTENBERG_INDEX: "" };
  return spawnSync(process.execPath, [T2T, "gutenberg", ...args], { cwd, env, input, encoding: "utf8" });
}

test("get prints a book, strips it from the cache, and describes it", () => {
  const folder = scratch({ "0/4/4.txt": book(), ...CATALOGUE });
  expect(run(folder, ["get", "4", "--gutenberg_mirror=."])).toMatchObject({ status: 0, stdout: book() });
  run(folder, ["get", "4", "--strip", "-o", "out/4.txt"]);
  expect(readFileSync(join(folder, "out/4.txt"), "utf8").trim()).toBe(VERSE);
  const described = run(folder, ["get", "4", "--metadata", "--gutenberg_mirror=."]);
  expect(JSON.parse(described.stdout)).toMatchObject({ id: 4, language: ["de", "en"] });
});

test("strip reads a file or stdin, in any encoding", () => {
  const bytes = Buffer.from(book("[Transcriber's note: none]\n\nGrüße", { encoding: "ISO-8859-1" }), "latin1");
  const folder = scratch({ "a.txt.gz": gzip(bytes) });
  expect(run(folder, ["strip", "a.txt.gz", "--remove-notes"]).stdout.trim()).toBe("Grüße");
  expect(run(folder, ["strip", "-"], bytes).stdout.trim()).toBe("[Transcriber's note: none]\n\nGrüße");
});

test("index reports bad records, and search lists books", () => {
  const extra = { "bad.rdf": "", "pg9.rdf": record(9, { title: "Red\u009b31m", languages: ["fi"] }) };
  const folder = scratch({ "c.tar.bz2": tarBz2({ ...CATALOGUE, ...extra }) });
  const built = run(folder, ["index", "c.tar.bz2"]);
  expect(built.stdout).toContain("has 5 books: 5 added, 0 updated, 0 unchanged, 1 bad record left out.");
  expect(built.stderr).toContain("bad.rdf");
  expect(run(folder, ["search", "--author", "anne muller", "--type=Text"]).stdout).toBe(
    "4\tKettle Songs and Other Verse\tHob, Tom; Müller, Änne\tde; en\n30\tKessellieder\tMüller, Änne\tde\n",
  );
  expect(run(folder, ["search", "--language=fi"]).stdout).toBe("9\tRed\\u009b31m\t\tfi\n");
  expect(JSON.parse(run(folder, ["search", "--where=language~EN", "--limit=1", "--json"]).stdout).id).toBe(4);
  expect(run(folder, ["search", "--exact", "--title=Kessel"]).stderr).toBe("Found 0 books.\n");
});

test.each([
  [["get", "alice"], 2, "whole number"],
  [["get", "11"], 1, "offline"],
  [["strip", "a.zip"], 1, "Name a file in it"],
  [["search"], 2, "Give a condition"],
  [["search", "--autor=x"], 2, "Did you mean --author?"],
  [["search", "--author=x"], 1, "t2t gutenberg index"],
  [["index"], 1, "name it as the catalogue"],
])("%j fails with a sentence", (args, status, message) => {
  const result = run(scratch({ "a.zip": zip({ "a.txt": book() }) }), args);
  expect(result).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(message) });
  expect(result.stderr).not.toMatch(/^\s+at /m);
});
