import { readdirSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { brotliCompressSync, deflateRawSync, deflateSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { withSession } from "../../src/support/session.js";
import { gzip, tarGz, zip } from "../archives.js";
import { type Handler, answer, file, inTurn, serve, sha256 } from "../http-server.js";
import { scratch } from "../scratch.js";
import { contents, failure, manager, observed, read } from "./support.js";

const TEXT = "a line\n".repeat(20);
const POINTER = `version https://git-lfs.github.com/spec/v1\noid sha256:${sha256(TEXT)}\nsize 12345\n`;
const html = (title: string, body = "") => `<!DOCTYPE html><html><head><title>${title}</title></head>${body}</html>`;
const page = (title: string, body = "") => answer(200, { "content-type": "text/html" }, html(title, body));

async function refusal(handler: Handler, path: string) {
  const downloads = manager({ retries: 0 });
  const error = await failure(downloads.download((await serve(handler)).url(path)));
  expect([error.kind, readdirSync(downloads.downloadDir)]).toEqual(["content", []]);
  return error.message;
}

describe("a web page", () => {
  const warning = (action: string) =>
    page(
      "Google Drive - Virus scan warning",
      `<form id="download-form" action="${action}" method="get"><input type="submit" value="Download anyway"/>` +
        '<input type="hidden" name="id" value="7"><input type="hidden" name="confirm" value="t"></form>',
    );

  test("that asks to confirm a large file on Google Drive is answered, also to resume", async () => {
    const { url, requests } = await serve({
      "/uc": warning("/download"),
      "/download": inTurn(file(TEXT, { cutAfter: 10 }), file(TEXT)),
    });
    expect(read(await manager().download(url("/uc?id=7")))).toBe(TEXT);
    expect(requests.at(-1)).toMatchObject({ path: "/download?id=7&confirm=t", headers: { range: "bytes=10-" } });
  });

  test("is not followed to another host, or for ever", async () => {
    const other = await serve(file(TEXT));
    for (const action of [other.url("/download"), "/download"]) {
      expect(await refusal(warning(action), "/uc?id=7")).toContain("Virus scan warning");
    }
    expect(other.requests).toEqual([]);
  });

  test.each([
    ["/uc?id=7", "Google Drive - Quota exceeded"],
    ["/file/d/7/view", "corpus.zip - Google Drive"],
    ["/uc?export=download&id=7", "Sign in"],
    ["/s/7?dl=1", "File deleted"],
    ["/files/7/download", "Your download will start"],
    ["/train.arrow", "Sign in"],
  ])("is refused at %s", async (path, title) => {
    expect(await refusal(page(title), path)).toContain(`an HTML page ("${title}")`);
  });

  test("is kept whole where it may be meant, with a notice unless it is named as one", async () => {
    const long = "x".repeat(200_000);
    const attached = file(html("Mine"), { headers: { "content-disposition": 'attachment; filename="a.html"' } });
    const { url } = await serve({ "/get": page("News", long), "/a.html": page("News"), "/download": attached });
    const named = await observed(() => manager().download([url("/a.html"), url("/download")]));
    expect(named.notices).toEqual([]);
    const unnamed = await observed(() => manager().download(url("/get?id=7")));
    expect(read(unnamed.result)).toBe(html("News", long));
    expect(unnamed.notices).toEqual([expect.stringContaining("sent a web page")]);
  });
});

test("a Git LFS pointer is refused, from a server and in the manual folder, unless it is the pinned file", async () => {
  for (const path of ["/train.txt", "/train", "/train.zip"]) {
    expect(await refusal(file(POINTER), path)).toMatch(/a Git LFS pointer \(to 12,345 bytes\).*\/resolve\//);
  }
  const url = (await serve(file(POINTER))).url("/train.txt");
  const byHand = manager({ manualDir: scratch({ "train.txt": POINTER }) });
  await expect(byHand.download(url)).rejects.toThrow(/train.txt is a Git LFS pointer.*git lfs pull/);
  for (const downloads of [manager(), byHand]) {
    expect(read(await downloads.download({ url, checksum: sha256(POINTER) }))).toBe(POINTER);
  }
});

test.each([POINTER, html("Google Drive - Virus scan warning")])("a cached stand-in is replaced (%#)", async (old) => {
  const url = (await serve(file(TEXT))).url("/uc?id=7");
  const { downloadDir } = manager();
  writeFileSync(await manager({ downloadDir }).download(url), old);
  await expect(manager({ downloadDir, offline: true }).download(url)).rejects.toThrow(/The cached copy is an? /);
  expect(read(await manager({ downloadDir }).download(url))).toBe(TEXT);
});

describe("Content-Encoding", () => {
  // One frame with one block that is stored as it is.
  const zstd = Buffer.concat([Buffer.of(0x28, 0xb5, 0x2f, 0xfd, 0x20, 140, 0x61, 0x04, 0), Buffer.from(TEXT)]);
  const encoded =
    (coding: string | string[], body: Uint8Array | string): Handler =>
    (_, response) =>
      void response.setHeader("content-encoding", coding).end(body);
  const get = async (handler: Handler, path: string) => manager().download((await serve(handler)).url(path));

  test.each([
    ["zstd", zstd],
    ["deflate", deflateSync(TEXT)],
    ["deflate", deflateRawSync(TEXT)],
    ["X-GZIP, identity", gzip(TEXT)],
    ["gzip, gzip", gzip(gzip(TEXT))],
    [["gzip", "br"], brotliCompressSync(gzip(TEXT))],
    ["gzip", TEXT],
    ["UTF-8", TEXT],
    ["aws-chunked", TEXT],
  ])("%s is undone (%#)", async (coding, body) => {
    expect(read(await get(encoded(coding, body), "/a.txt"))).toBe(TEXT);
  });

  test("a published .zst keeps its bytes", async () => {
    expect(read(await get(encoded("zstd", zstd), "/a.txt.zst"))).toBe(zstd.toString());
  });

  test("one that is unknown or broken is refused", async () => {
    expect(await refusal(encoded("dcb", TEXT), "/a.txt")).toContain('"dcb", which cannot be undone');
    expect(await refusal(encoded("compress", TEXT), "/a.txt")).toContain("cannot be undone");
    expect(await refusal(encoded("zstd", zstd.subarray(0, 50)), "/a.txt")).toContain("zstd encoding is broken");
  });
});

describe("a file in --tmp_dir", () => {
  const [MINE, SERVED] = [zip({ a: "mine" }), zip({ a: "served" })];
  async function inJob(files: Record<string, string | Uint8Array>, resource: object, options = {}, name = "a.zip") {
    const server = await serve(file(SERVED));
    const tmpDir = scratch(files);
    const [inputs, notices] = [[], []] as string[][];
    const session = {
      tmpDir,
      dependsOn: (path: string) => inputs.push(path),
      notice: (text: string) => notices.push(text),
      dropped() {},
    };
    const path = await withSession(session, () =>
      manager(options).download({ url: server.url(`/${name}`), ...resource }),
    );
    const isUsed = path === join(tmpDir, name);
    expect(server.requests).toHaveLength(isUsed ? 0 : 1);
    return { isUsed, isInput: inputs.includes(path), notices: notices.join() };
  }

  test("is used in silence if it is the pinned one, and with a notice if there is no pin", async () => {
    const pinned = await inJob({ "a.zip": MINE }, { checksum: sha256(MINE) });
    expect(pinned).toEqual({ isUsed: true, isInput: false, notices: "" });
    const unpinned = await inJob({ "a.tgz": tarGz({ a: "mine" }) }, {}, { offline: true }, "a.tgz");
    expect(unpinned).toEqual({ isUsed: true, isInput: true, notices: expect.stringContaining("Using a.tgz") });
  });

  test("is not looked for under a name that no file can have", async () => {
    expect(await inJob({}, {}, { manualDir: scratch() }, `${"a".repeat(300)}.zip`)).toMatchObject({ isUsed: false });
  });

  test("is passed over if it is another file, or if only a common name speaks for it", async () => {
    const passedOver = (notices: RegExp) => ({ isUsed: false, notices: expect.stringMatching(notices) });
    expect(await inJob({ "a.zip": MINE }, { checksum: sha256(SERVED) })).toMatchObject(passedOver(/--manual_dir/));
    expect(await inJob({ "a.zip": html("Sign in") }, {})).toMatchObject(passedOver(/not an archive/));
    expect(await inJob({ "a.txt.gz": gzip("mine") }, {}, {}, "a.txt.gz")).toMatchObject(passedOver(/^$/));
    expect(await inJob({ "a.zip": MINE }, {}, { forceDownload: true })).toMatchObject(passedOver(/^$/));
  });
});

describe("names in the cache", () => {
  const NAME = `${"long".repeat(20)}.tar.gz`;

  test("have at most 64 characters, also while a transfer runs", async () => {
    const downloadDir = scratch();
    const names = new Set<string>();
    const look = () => readdirSync(downloadDir).forEach((name) => names.add(name));
    const url = (await serve(file(tarGz({ a: "1" })))).url(`/${NAME}`);
    const folder = await manager({ downloadDir, extractDir: downloadDir, onProgress: look }).downloadAndExtract(url);
    look();
    expect(contents(folder)).toEqual({ a: "1" });
    expect(Math.max(...[...names].map((name) => name.length))).toBe(64);
  });

  test("may be the longer ones of the first release", async () => {
    const url = `http://127.0.0.1:48151/${NAME}`;
    const earlier = `${"long".repeat(10)}-${sha256(url).slice(0, 16)}.tar.gz`;
    const downloadDir = scratch({ [earlier]: tarGz({ a: "1" }) });
    const downloads = manager({ downloadDir, offline: true });
    expect(await downloads.download(url)).toBe(join(downloadDir, earlier));
    expect(basename(await manager({ manualDir: downloadDir, offline: true }).download(url))).toBe(earlier);
    expect(contents(await downloads.downloadAndExtract(url))).toEqual({ a: "1" });
  });
});
