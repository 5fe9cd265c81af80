import { existsSync, readdirSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, test } from "vitest";
import { DownloadManager, maybeDownloadAndExtract } from "../../src/download/download-manager.js";
import { gzip, tarGz, zip } from "../archives.js";
import { type Handler, file, inTurn, serve, sha256 } from "../http-server.js";
import { collect, scratch } from "../scratch.js";
import { ONLINE, contents, failure, inProcess, manager, observed, read, saved } from "./support.js";

test("returns the shape that it is given, and fetches each URL once", async () => {
  const { url, requests } = await serve({ "/a": "1", "/b": "22", "/c": "333" });
  const downloads = manager();
  const paths = await downloads.download({
    a: url("/a"),
    more: [{ url: url("/b") }, { c: new URL(url("/c")) }],
    again: url("/a"),
    none: [],
  });
  expect(JSON.parse(JSON.stringify(paths), (_, value) => (typeof value === "string" ? read(value) : value))).toEqual({
    a: "1",
    more: ["22", { c: "333" }],
    again: "1",
    none: [],
  });
  expect([requests.length, downloads.downloadedSize]).toEqual([3, 6]);
});

test("runs as many downloads at once as it may", async () => {
  const waiting: (() => void)[] = [];
  let most = 0;
  const { url } = await serve((_, response) => {
    most = Math.max(
      most,
      waiting.push(() => response.end("x")),
    );
    if (waiting.length === 3) setTimeout(() => waiting.splice(0).forEach((end) => end()), 50);
  });
  await manager({ maxSimultaneousDownloads: 3 }).download([1, 2, 3, 4, 5, 6].map((n) => url(`/${n}`)));
  expect(most).toBe(3);
});

test("downloads and unpacks, or walks, in one call", async () => {
  const named = file(gzip("a,b"), { headers: { "content-disposition": "attachment; filename=t.csv.gz" } });
  const { url } = await serve({ "/a.zip": zip({ x: "1" }), "/get": named, "/plain.txt": "2", "/login": "<html>" });
  const downloads = manager();
  const [folder, table, plain] = await downloads.downloadAndExtract([
    url("/a.zip"),
    url("/get?id=7"),
    url("/plain.txt"),
  ]);
  expect([contents(folder), read(table), table.slice(-4), read(plain)]).toEqual([{ x: "1" }, "a,b", ".csv", "2"]);
  expect(await maybeDownloadAndExtract(url("/a.zip"), downloads.downloadDir)).toBe(folder);
  expect((await collect(downloads.iterArchive(url("/a.zip")))).map(([name]) => name)).toEqual(["x"]);
  expect(await failure(downloads.downloadAndExtract(url("/login")))).toMatchObject({ kind: "content" });
});

test("a path or a file: URL is used where it is", async () => {
  const path = saved("a b.txt", "1");
  expect(await manager({ offline: true }).download([path, pathToFileURL(path)])).toEqual([path, path]);
  expect(await failure(manager().download({ url: path, checksum: sha256("2") }))).toMatchObject({ kind: "checksum" });
  await expect(manager().download("example.test/a.zip")).rejects.toThrow("a URL starts with http://");
});

test("refuses what makes no sense before anything is fetched or made", async () => {
  const { url, connections } = await serve();
  const downloadDir = join(scratch(), "new");
  const bad = (resource: unknown) => manager({ downloadDir }).download([url("/a"), resource]);
  await expect(bad({ url: url("/b"), mirror: "x" })).rejects.toThrow("Did you mean mirrors?");
  await expect(bad({ url: url("/b"), mirrors: "x" })).rejects.toThrow("must be a list");
  await expect(bad({ url: url("/b"), checksum: "abc" })).rejects.toThrow("not a SHA-256");
  await expect(bad({ url: url("/b"), relativeDownloadDir: "../x" })).rejects.toThrow("inside downloadDir");
  await expect(bad(undefined)).rejects.toThrow("not undefined");
  await expect(bad(Promise.resolve(""))).rejects.toThrow("await it first");
  expect(() => manager({ maxSimultaneousDownloads: 0 })).toThrow("at least 1");
  expect(() => manager({ registerChecksums: true })).toThrow("needs checksumsPath");
  expect(() => new DownloadManager({} as never)).toThrow("needs a folder");
  expect([connections(), existsSync(downloadDir)]).toEqual([0, false]);
});

describe("the cache", () => {
  test("serves later runs without a connection, and notes who used it", async () => {
    const { url, connections } = await serve({ "/a.txt": "1" });
    const downloadDir = scratch();
    const path = await manager({ downloadDir, datasetName: "first" }).download(url("/a.txt"));
    expect(await manager({ downloadDir, datasetName: "second" }).download(url("/a.txt"))).toBe(path);
    expect(await manager({ downloadDir, offline: true }).download(url("/a.txt"))).toBe(path);
    expect(connections()).toBe(1);
    expect(JSON.parse(read(`${path}.INFO`))).toMatchObject({
      dataset_names: ["first", "second"],
      original_fname: "a.txt",
      url_info: { checksum: sha256("1"), filename: "a.txt", size: 1 },
      urls: [url("/a.txt")],
    });
    writeFileSync(`${path}.INFO`, '{"version": 2}');
    await expect(manager({ downloadDir }).download(url("/a.txt"))).rejects.toThrow("a newer t2t-ts");
  });

  test("has short, distinct names, in its own folder", async () => {
    const { url } = await serve(file(gzip("1")));
    const downloads = manager();
    const long = `/${"é".repeat(400)}.tar.gz?q=${"x".repeat(2000)}`;
    const paths = await downloads.download([`${long}1`, `${long}2`, "/", "/..%2F..%2Fa", "/%ff%00"].map(url));
    expect(new Set(paths).size).toBe(5);
    expect(paths[0]).toMatch(/\.tar\.gz$/);
    for (const path of paths)
      expect([dirname(path), basename(path)]).toEqual([
        downloads.downloadDir,
        expect.stringMatching(/^\w[\w.-]{0,69}$/),
      ]);
    expect(dirname(await downloads.download({ url: url("/a"), relativeDownloadDir: "sub" }))).toBe(
      join(downloads.downloadDir, "sub"),
    );
  });

  test("forceDownload fetches once more, and the new archive is unpacked", async () => {
    const { url, requests } = await serve(inTurn(file(zip({ a: "1" })), file(zip({ b: "2" }))));
    const downloadDir = scratch();
    await manager({ downloadDir }).downloadAndExtract(url("/a.zip"));
    const forced = manager({ downloadDir, forceDownload: true });
    await forced.download([url("/a.zip"), url("/a.zip")]);
    expect([contents(await forced.downloadAndExtract(url("/a.zip"))), requests.length]).toEqual([{ b: "2" }, 2]);
  });

  test("a copy that no longer fits its pin is fetched again", async () => {
    const { url } = await serve({ "/a": "good" });
    const downloads = manager();
    const resource = { url: url("/a"), checksum: sha256("good") };
    writeFileSync(await downloads.download(resource), "spoilt");
    await expect(manager({ downloadDir: downloads.downloadDir, offline: true }).download(resource)).rejects.toThrow(
      `The cached copy has SHA-256 ${sha256("spoilt")}`,
    );
    expect(read(await downloads.download(resource))).toBe("good");
  });

  test("an offline miss names the URL, and a place where the file is then found", async () => {
    const { url, connections } = await serve();
    for (const manualDir of [undefined, scratch()]) {
      const downloads = manager({ offline: true, manualDir });
      const { kind, message } = await failure(downloads.download(url("/a.txt")));
      expect([kind, message.includes(url("/a.txt"))]).toEqual(["offline", true]);
      writeFileSync(/save it as (.*?\.txt)/.exec(message)![1], "by hand");
      expect(read(await downloads.download(url("/a.txt")))).toBe("by hand");
    }
    expect(connections()).toBe(0);
  });

  test("a run depends on unpinned downloads and its own archives, not on pinned ones", async () => {
    const bytes = zip({ a: "1" });
    const { url } = await serve(file(bytes));
    const own = saved("own.zip", bytes);
    const downloads = manager();
    const { result, paths } = await observed(async () => {
      await downloads.extract([own, await downloads.download({ url: url("/pinned"), checksum: sha256(bytes) })]);
      return downloads.download(url("/loose"));
    });
    expect(paths).toEqual([own, result]);
  });
});

test("falls back through mirrors, and calls a file missing only if all say so", async () => {
  const { url } = await serve({ "/down": 500, "/wrong": "2", "/page": "<html>", "/right": "1" });
  const mirrors = ["/gone", "/wrong", "/page", "/right"].map(url);
  const { result, notices } = await observed(() =>
    manager().download({ url: url("/down"), mirrors, checksum: sha256("1") }),
  );
  expect([read(result), notices]).toEqual(["1", [expect.stringContaining(`mirror ${url("/right")}`)]]);
  expect(JSON.parse(read(`${result}.INFO`)).urls).toEqual([url("/down"), url("/right")]);
  const error = await failure(manager().download({ url: url("/gone"), mirrors: [url("/down")] }));
  expect(error).toMatchObject({ kind: "server", url: url("/gone"), message: expect.stringMatching(/404.*\n.*500/) });
  expect(await failure(manager().download({ url: url("/a"), mirrors: [url("/b")] }))).toMatchObject({
    kind: "not-found",
  });
});

describe("manualDir", () => {
  const URL = "http://127.0.0.1:1/data/my%20file.txt";

  test("stands in for a download, and the run depends on it", async () => {
    const manualDir = scratch({ "my file.txt": "1", "alias.txt": "2" });
    const downloads = manager({ manualDir, offline: true });
    const path = join(manualDir, "my file.txt");
    expect(await observed(() => downloads.download({ url: URL, checksum: sha256("1") }))).toEqual({
      result: path,
      paths: [path],
      notices: [],
    });
    expect(read(await downloads.download({ url: URL, manualNames: ["alias.txt"] }))).toBe("2");
    expect(readdirSync(manualDir)).toHaveLength(2);
  });

  test("a file that differs from its pin is used with a notice, or refused on request", async () => {
    const options = { manualDir: scratch({ "my file.txt": "repack" }), offline: true };
    const resource = { url: URL, checksum: sha256("1") };
    const { result, notices } = await observed(() => manager(options).download(resource));
    expect([read(result), notices]).toEqual([
      "repack",
      [expect.stringMatching(`not the published file.*${sha256("repack")}.*${sha256("1")}`)],
    ]);
    expect(await failure(manager({ ...options, forceChecksumsValidation: true }).download(resource))).toMatchObject({
      kind: "checksum",
    });
  });

  test("one file never stands for two URLs", async () => {
    const manualDir = scratch({ "data.txt": "?" });
    const urls = ["train", "test"].map((split) => `http://127.0.0.1:1/${split}/data.txt`);
    const { message } = await failure(manager({ manualDir, offline: true }).download(urls));
    for (const [, name, url] of message.matchAll(/ {2}(\S+) for (\S+)/g)) writeFileSync(join(manualDir, name), url);
    expect((await manager({ manualDir, offline: true }).download(urls)).map((path) => read(path))).toEqual(urls);
  });

  test("asking for it gives the instructions while it is missing or empty", () => {
    const options = { datasetName: "letters", manualDirInstructions: "Ask the archive." };
    expect(() => manager(options).manualDir).toThrow(/^letters needs .*--manual_dir.*\nAsk the archive.$/);
    const manualDir = scratch();
    expect(() => manager({ ...options, manualDir }).manualDir).toThrow(`${manualDir}, which is missing or empty`);
    writeFileSync(join(manualDir, "a"), "");
    expect(manager({ ...options, manualDir }).manualDir).toBe(manualDir);
  });
});

describe("several processes", () => {
  const archive = tarGz(Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`f${n}`, sha256(`${n}`)])));
  const job = (url: string) =>
    `console.log(await new DownloadManager({ downloadDir: process.env.DIR }).downloadAndExtract("${url}"))`;

  test("share one transfer and one extraction", async () => {
    const slow: Handler = (request, response) => void setTimeout(file(archive), 300, request, response);
    const { url, requests } = await serve(slow);
    const env = { DIR: scratch() };
    const code = `import { readdirSync } from "node:fs"; console.log = (path) => console.info(readdirSync(path).length);${job(url("/a.tgz"))}`;
    const runs = await Promise.all([1, 2, 3].map(() => inProcess(code, env)));
    expect([runs.map(({ stdout }) => stdout.trim()), requests.length]).toEqual([["200", "200", "200"], 1]);
  });

  test("one takes over from another that was killed", async () => {
    const { url, requests } = await serve(inTurn(file(archive, { stallAfter: 3000 }), file(archive)));
    const DIR = scratch();
    const run = inProcess(job(url("/a.tgz")), { DIR });
    await expect
      .poll(() => Object.entries(contents(DIR)).some(([name, text]) => name.endsWith(".part") && text), {
        timeout: 90_000,
      })
      .toBe(true);
    run.child.kill("SIGKILL");
    expect(await failure(run)).toMatchObject({ signal: "SIGKILL" });
    expect(readdirSync(await maybeDownloadAndExtract(url("/a.tgz"), DIR, ONLINE))).toHaveLength(200);
    expect(requests[1].headers.range).toMatch(/^bytes=[1-9]/);
  });

  test("a manager that is only made loads no library", async () => {
    const { stdout } = await inProcess(`import { createRequire } from "node:module";
      new DownloadManager({ downloadDir: "unused" });
      console.log(Object.keys(createRequire(import.meta.url).cache).filter((path) => /undici|yauzl|xz-/.test(path)));`);
    expect(stdout.trim()).toBe("[]");
  });
});
