import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import iconv from "iconv-lite";
import { beforeEach, describe, expect, test, vi } from "vitest";
import { fetchFile } from "../../src/gutenberg/fetch-file.js";
import { loadEtext } from "../../src/gutenberg/index.js";
import { chooseMirrors } from "../../src/gutenberg/mirrors.js";
import { withSession } from "../../src/support/session.js";
import { type Handler, answer, file, inTurn, serve } from "../http-server.js";
import { scratch, writeFiles } from "../scratch.js";
import { book } from "./samples.js";

const PAGE = "<!DOCTYPE html>\n<html><body>Please sign in</body></html>";
const online = (mirror: string | string[]) => ({ mirror, cacheDir: scratch(), offline: false });
beforeEach(() => void vi.stubEnv("GUTENBERG_MIRROR", ""));

describe("a folder", () => {
  test("gives the best edition that it has", async () => {
    const paths = ["1/2/123/123-0.txt", "1/2/123/123-8.txt", "1/2/123/123.txt", "cache/epub/123/pg123.txt"];
    const options = { mirror: scratch(Object.fromEntries(paths.map((path) => [path, path]))), cacheDir: scratch() };
    for (const path of paths) {
      expect(await loadEtext(123, options)).toBe(path);
      rmSync(join(options.mirror, path));
    }
    await expect(loadEtext(123, options)).rejects.toMatchObject({ kind: "missing-book", mirrorNamed: true });
  });

  test("keeps ids under 10 in 0/, and may be a file: URL", async () => {
    const mirror = pathToFileURL(join(scratch({ "my books/0/7/7.txt": "seven" }), "my books")).href;
    expect(await loadEtext(7, { mirror, cacheDir: scratch() })).toBe("seven");
  });

  test("fills the cache, which hides neither a change nor a missing folder", async () => {
    const [mirror, cacheDir] = [scratch({ "1/11/11.txt": "old" }), scratch()];
    await loadEtext(11, { mirror, cacheDir });
    writeFiles(mirror, { "1/11/11.txt": "new" });
    expect(await loadEtext(11, { mirror, cacheDir })).toBe("new");
    rmSync(mirror, { recursive: true });
    await expect(loadEtext(11, { mirror, cacheDir })).rejects.toMatchObject({ kind: "unavailable", mirrorNamed: true });
    expect(await loadEtext(11, { cacheDir, offline: true })).toBe("new");
  });

  test("is read even if the cache cannot be written", async () => {
    const mirror = scratch({ "1/11/11.txt": "text" });
    expect(await loadEtext(11, { mirror, cacheDir: join(mirror, "1/11/11.txt") })).toBe("text");
  });
});

test("takes its settings from the run before the environment, and depends on the folder alone", async () => {
  const [gutenbergMirror, tmpDir] = [scratch({ "1/11/11-8.txt": "run" }), scratch()];
  vi.stubEnv("GUTENBERG_MIRROR", scratch({ "1/11/11.txt": "environment" }));
  const read: string[] = [];
  const session = { gutenbergMirror, tmpDir, dependsOn: (path: string) => read.push(path), notice() {}, dropped() {} };
  expect(await withSession(session, () => loadEtext(11))).toBe("run");
  expect(read).toEqual(["11-0.txt", "11-8.txt"].map((name) => join(gutenbergMirror, "1/11", name)));
  expect(readdirSync(join(tmpDir, "gutenberg"))).toEqual(["11.txt"]);
  expect(await loadEtext(11, { cacheDir: scratch() })).toBe("environment");
});

test("reads a stray Windows-1252 byte in UTF-8", async () => {
  const bytes = Buffer.concat([Buffer.from("Grüße\nna"), Buffer.of(0xef), Buffer.from("ve\nschön")]);
  expect(await loadEtext(1, { mirror: scratch({ "0/1/1.txt": bytes }), cacheDir: scratch() })).toBe(
    "Grüße\nnaïve\nschön",
  );
});

test.each([0, -1, 1.5, NaN, "../11", undefined])("refuses the id %j", async (id) => {
  await expect(loadEtext(id as number, { offline: true })).rejects.toThrow(/whole number of 1 or more/);
});

describe("a server", () => {
  test.each([
    ["utf8", "ISO-8859-1", "Grüße – 桃花"],
    ["latin1", "ISO-8859-1", "Grüße"],
    ["latin1", "UTF-8", "Die Grüße kämen früh, wäre es schön"],
    ["windows-1252", "ISO Latin-1", "“Café” …"],
    ["iso-8859-2", "ISO-8859-2", "Żółć"],
    ["utf-16", "ASCII", "Grüße"],
    ["big5", "Big5", "山中有一個小村"],
  ])("that sends %s declared as %s is decoded by the bytes", async (actual, encoding, body) => {
    const text = book(body, { encoding });
    const headers = { "content-type": "text/plain; charset=koi8-r" };
    const server = await serve({ "/pg/1/11/11.txt": file(iconv.encode(text, actual), { headers }) });
    expect(await loadEtext(11, online(server.url("/pg")))).toBe(text);
  });

  test("is not asked for a cached book, or when offline", async () => {
    const server = await serve({ "/1/11/11-0.txt": "\ufefftext" });
    const options = online(server.origin);
    await expect(loadEtext(11, { ...options, offline: true })).rejects.toThrow(join(options.cacheDir, "11.txt"));
    expect(server.connections()).toBe(0);
    expect([await loadEtext(11, options), await loadEtext(11, options)]).toEqual(["text", "text"]);
    expect(server.requests).toHaveLength(1);
  });

  test.each([
    ["missing-book", answer(404)],
    ["unavailable", answer(403)],
    ["unavailable", answer(200, {}, PAGE)],
    ["unavailable", answer(200)],
  ])("fails as %s, caches nothing and shows no password (%#)", async (kind, handler) => {
    const options = online((await serve(handler)).origin.replace("//", "//me:secret@"));
    const error = await loadEtext(11, options).catch((error) => error);
    expect(error).toMatchObject({ name: "GutenbergError", kind, mirrorNamed: true });
    expect(error.message).not.toContain("secret");
    expect(readdirSync(options.cacheDir)).toEqual([]);
  });

  test("may answer with a page for the editions that it lacks", async () => {
    const server = await serve({ "/1/11/11-0.txt": PAGE, "/1/11/11-8.txt": "text" });
    expect(await loadEtext(11, online(server.origin))).toBe("text");
  });
});

describe("the public mirrors", () => {
  const fetchFrom = (origins: string[], changes = {}) => {
    const source = { ...chooseMirrors({ cacheDir: scratch(), offline: false }, origins), ...changes };
    return fetchFile({ name: "book 1", paths: ["best.txt", "worse.txt"], cacheName: "1.txt" }, source);
  };

  test("are tried in turn, and an outage does not settle for a worse edition", async () => {
    const servers = await Promise.all([
      serve({ "/best.txt": 503, "/worse.txt": "worse" }),
      serve({ "/best.txt": file("cut short", { cutAfter: 3 }) }),
      serve({ "/best.txt": "best" }),
    ]);
    expect(String((await fetchFrom(servers.map(({ origin }) => origin))).bytes)).toBe("best");
  });

  const late =
    (ms: number, body: string): Handler =>
    (_, response) =>
      void setTimeout(() => response.end(body), ms);

  test("each keep their chance while the next is asked, so a slow link gets the book", async () => {
    const servers = await Promise.all([1, 2, 3].map((n) => serve(late(2400, `book ${n}`))));
    expect(String((await fetchFrom(servers.map(({ origin }) => origin))).bytes)).toMatch(/^book \d$/);
    expect(chooseMirrors({}).firstAnswerMs).toBe(10_000);
  });

  test("are given up on when all are silent, but a slow transfer is waited for", async () => {
    const silent = await Promise.all([1, 2, 3].map(() => serve(() => {})));
    const slow = await serve((_, response) =>
      response.write("slow ", () => setTimeout(() => response.end("book"), 1500)),
    );
    const slowBook = fetchFrom([slow.origin], { firstAnswerMs: 1000 });
    const origins = silent.map(({ origin }) => origin);
    const error = await fetchFrom(origins, { firstAnswerMs: 100 }).catch((error) => error);
    expect(error).toMatchObject({ kind: "unavailable", mirrorNamed: false });
    expect(error.message.match(/no answer/g)).toHaveLength(3);
    expect(String((await slowBook).bytes)).toBe("slow book");
  });

  test("that were hung up on are asked again if the first to answer lacks the book", async () => {
    const slow = await serve(inTurn(() => {}, file("book")));
    const lacking = await serve();
    expect(String((await fetchFrom([slow.origin, lacking.origin])).bytes)).toBe("book");
  });

  test("lack a book only if all of them say so", async () => {
    const [lacking, down] = await Promise.all([serve(), serve(answer(503))]);
    const kindOf = (...origins: string[]) => fetchFrom(origins).catch((error) => error.kind);
    expect(await kindOf(lacking.origin, down.origin)).toBe("unavailable");
    expect(await kindOf(down.origin, lacking.origin)).toBe("unavailable");
    expect(await kindOf(lacking.origin, lacking.origin)).toBe("missing-book");
    const named = loadEtext(11, online([lacking.origin, join(scratch(), "not mounted")]));
    await expect(named).rejects.toMatchObject({ kind: "unavailable" });
  });
});
