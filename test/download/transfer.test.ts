import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import type { DownloadProgress } from "../../src/download/options.js";
import { type TransferOptions, downloadFile } from "../../src/download/network/transfer.js";
import { gzip, tarGz } from "../archives.js";
import { type Handler, answer, file, inTurn, serve, sha256 } from "../http-server.js";
import { scratch } from "../scratch.js";
import { ONLINE, failure, read, saved } from "./support.js";

const OLD = "old line\n".repeat(100);
const NEW = "new line\n".repeat(100);

async function setUp(handler: Handler, name = "data.txt") {
  const server = await serve(handler);
  const folder = scratch();
  const path = join(folder, "out");
  const get = async (options: TransferOptions = {}) => {
    await downloadFile(server.url(`/${name}`), path, { ...ONLINE, ...options });
    return readFileSync(path, "latin1");
  };
  return { ...server, folder, get, ranges: () => server.requests.map(({ headers }) => headers.range) };
}

/** Ends the body by hanging up, with no length and no chunks. */
const unmeasured =
  (body: Buffer): Handler =>
  (request) =>
    request.socket.end(Buffer.concat([Buffer.from("HTTP/1.0 200 OK\r\n\r\n"), body]));

test("reports the file and its progress, and leaves nothing else", async () => {
  const disposition = `attachment; filename="x"; filename*=UTF-8''..%2Fgr%C3%B6%C3%9Fe.txt`;
  const { url } = await serve({ "/a": file(OLD, { headers: { "content-disposition": disposition } }) });
  const folder = join(scratch(), "new");
  const reports: DownloadProgress[] = [];
  const info = await downloadFile(url("/a"), join(folder, "a"), {
    ...ONLINE,
    onProgress: (each) => reports.push(each),
  });
  expect(info).toEqual({ size: 900, checksum: sha256(OLD), filename: "größe.txt" });
  expect(reports.at(-1)).toEqual({ url: url("/a"), received: 900, total: 900, done: true });
  expect(readdirSync(folder)).toEqual(["a"]);
});

test("a failure keeps the file that was there", async () => {
  const { url } = await serve();
  const path = saved("a", OLD);
  expect(await failure(downloadFile(url("/a"), path, ONLINE))).toMatchObject({
    kind: "not-found",
    status: 404,
    url: url("/a"),
  });
  expect(read(path)).toBe(OLD);
});

test("T2T_OFFLINE refuses without a connection", async () => {
  const { get, connections } = await setUp(file(OLD));
  expect(await failure(get({ offline: undefined }))).toMatchObject({ kind: "offline" });
  expect(connections()).toBe(0);
});

describe("resuming", () => {
  test("goes on where it was cut, for as long as it gets further", async () => {
    const { get, ranges } = await setUp(file(OLD, { cutAfter: 200 }));
    expect(await get({ retries: 1 })).toBe(OLD);
    expect(ranges()).toEqual([undefined, "bytes=200-", "bytes=400-", "bytes=600-", "bytes=800-"]);
  });

  test("goes on in a later call, and until then nothing has the file's name", async () => {
    const { get, ranges, folder } = await setUp(inTurn(file(OLD, { cutAfter: 300 }), file(OLD)));
    expect(await failure(get({ retries: 0 }))).toMatchObject({ kind: "unreachable" });
    expect(readdirSync(folder)).not.toContain("out");
    expect(await get()).toBe(OLD);
    expect(ranges()).toEqual([undefined, "bytes=300-"]);
  });

  const withoutIfRange =
    (handler: Handler): Handler =>
    (request, response) => {
      delete request.headers["if-range"];
      handler(request, response);
    };
  const wrongPiece = answer(206, { "content-range": "bytes 100-899/900", etag: `"${sha256(OLD)}"` }, OLD.slice(100));
  test.each<[string, Handler, string]>([
    ["the server ignores Range", file(OLD, { ranges: false }), OLD],
    ["the file has changed", file(NEW), NEW],
    ["it has changed, and the server ignores If-Range", withoutIfRange(file(NEW)), NEW],
    ["it has shrunk", withoutIfRange(file("tiny")), "tiny"],
    ["the server sends another piece", inTurn(wrongPiece, file(OLD)), OLD],
  ])("starts over when %s", async (_, next, expected) => {
    const { get } = await setUp(inTurn(file(OLD, { cutAfter: 300 }), next));
    expect(await get()).toBe(expected);
  });

  test("with nothing to tell versions apart, starts over; with a pin, resumes and checks", async () => {
    const changing = () => inTurn(file(OLD, { cutAfter: 300, etag: false }), file(NEW, { etag: false }));
    const plain = await setUp(changing());
    expect([await plain.get(), plain.ranges()]).toEqual([NEW, [undefined, undefined]]);
    const pinned = await setUp(changing());
    expect([await pinned.get({ checksum: sha256(NEW) }), pinned.ranges()]).toEqual([
      NEW,
      [undefined, "bytes=300-", undefined],
    ]);
  });

  test("a date serves in place of a tag", async () => {
    const headers = { "last-modified": "Mon, 01 Jan 2024 00:00:00 GMT" };
    const { get, requests } = await setUp(file(OLD, { cutAfter: 500, etag: false, headers }));
    expect(await get()).toBe(OLD);
    expect(requests[1].headers).toMatchObject({ range: "bytes=500-", "if-range": headers["last-modified"] });
  });

  test("an archive that is cut with no stated length is not taken for whole", async () => {
    const whole = tarGz({ a: OLD });
    const { get } = await setUp(inTurn(unmeasured(whole.subarray(0, 60)), unmeasured(whole)), "a.tgz");
    expect(await get()).toBe(whole.toString("latin1"));
  });
});

describe("retrying", () => {
  test("waits longer each time, then reports the status", async () => {
    const { get, requests } = await setUp(answer(503));
    const start = performance.now();
    const error = await failure(get({ retries: 3, retryDelayMs: 20 }));
    expect(performance.now() - start).toBeGreaterThan(135);
    expect([error.kind, error.status, requests.length]).toEqual(["server", 503, 4]);
    expect(error.message).toContain("in 4 attempts: the server answered 503 Service Unavailable");
  });

  test("honours Retry-After, in seconds or as a date", async () => {
    const dated = { date: "Mon, 01 Jan 2024 00:00:00 GMT", "retry-after": "Mon, 01 Jan 2024 00:00:01 GMT" };
    const waits = [{ "retry-after": "1" }, dated].map(async (headers) => {
      const { get } = await setUp(inTurn(answer(429, headers), file(OLD)));
      const start = performance.now();
      await get();
      return performance.now() - start;
    });
    expect(Math.min(...(await Promise.all(waits)))).toBeGreaterThan(990);
    const { get } = await setUp(answer(503, { "retry-after": "86400" }));
    await expect(get()).rejects.toThrow("asks to wait 86,400 seconds");
  });

  test.each([
    [404, "not-found"],
    [410, "not-found"],
    [403, "denied"],
    [400, "server"],
    [204, "server"],
  ])("%i is final", async (status, kind) => {
    const { get, requests, folder } = await setUp(answer(status));
    expect(await failure(get())).toMatchObject({ kind, status });
    expect([requests.length, readdirSync(folder)]).toEqual([1, []]);
  });

  test("gives up on silence, before the answer or within it", async () => {
    const { get } = await setUp(inTurn(() => {}, file(OLD, { stallAfter: 300 }), file(OLD)));
    expect(await get({ timeoutMs: 500 })).toBe(OLD);
    const silent = await setUp(() => {});
    await expect(silent.get({ timeoutMs: 50, retries: 0 })).rejects.toThrow("nothing came for 50 ms");
  });

  test("a slow transfer is no stall", async () => {
    const { get } = await setUp(async (_, response) => {
      for (let piece = 0; piece < 40; piece++)
        await new Promise((resolve) => setTimeout(resolve, 50, response.write("x")));
      response.end();
    });
    expect(await get({ timeoutMs: 1500, retries: 0 })).toBe("x".repeat(40));
  });

  test("a server that is down is an outage", async () => {
    const { get, close } = await setUp(file(OLD));
    await close();
    expect(await failure(get())).toMatchObject({ kind: "unreachable", message: expect.stringContaining("refused") });
  });

  test("a signal stops a transfer, and a wait", async () => {
    for (const handler of [file(OLD, { stallAfter: 10 }), answer(503, { "retry-after": "200" })]) {
      const { get } = await setUp(handler);
      await expect(get({ signal: AbortSignal.timeout(80) })).rejects.toMatchObject({ name: "TimeoutError" });
    }
  });
});

describe("content", () => {
  const packed = gzip(OLD);
  const encoded = (body: Buffer, encoding = "gzip") => file(body, { headers: { "content-encoding": encoding } });

  test.each([
    ["as stored", packed],
    ["packed once more", gzip(packed)],
  ])("a .gz with Content-Encoding, %s, keeps its checksum", async (_, body) => {
    const { get } = await setUp(encoded(body), "a.txt.gz");
    expect(await get()).toBe(packed.toString("latin1"));
    expect(await get({ checksum: sha256(packed) })).toBe(packed.toString("latin1"));
  });

  test("other files are decoded", async () => {
    for (const handler of [encoded(packed), encoded(brotliCompressSync(OLD), "br")]) {
      expect(await (await setUp(handler)).get({ checksum: sha256(OLD) })).toBe(OLD);
    }
  });

  test("a web page in place of an archive is named, and not kept", async () => {
    const page = "\uFEFF\n<!-- x --><!doctype html><title>Sign\n in\u001b</title>";
    for (const handler of [file(page), encoded(gzip(page))]) {
      const { get, folder } = await setUp(handler, "a.tar.gz");
      for (const checksum of [undefined, sha256("other")]) {
        expect(await failure(get({ checksum }))).toMatchObject({
          kind: "content",
          message: expect.stringContaining('HTML page ("Sign in")'),
        });
      }
      expect(readdirSync(folder)).toEqual([]);
    }
    expect(await (await setUp(file(page), "page.html")).get()).toContain("doctype");
    await expect((await setUp(file("Quota exceeded"), "a.zip")).get()).rejects.toThrow(
      "14 bytes that are not an archive",
    );
  });

  test("a mismatch shows both sums and how to pin again", async () => {
    const { get, folder, requests } = await setUp(file(NEW));
    const { kind, message } = await failure(get({ checksum: sha256(OLD) }));
    expect(kind).toBe("checksum");
    expect(message).toMatch(
      new RegExp(
        `expected: SHA-256 ${sha256(OLD)}\n.*received: SHA-256 ${sha256(NEW)}, 900 bytes\n.*registerChecksums`,
      ),
    );
    expect([readdirSync(folder), requests.length]).toEqual([[], 1]);
  });
});

test("of two callers at once, one fetches", async () => {
  const { get, requests } = await setUp(file(OLD));
  expect(await Promise.all([get(), get()])).toEqual([OLD, OLD]);
  expect(requests).toHaveLength(1);
});
