import { type AddressInfo, type Socket, connect, createServer } from "node:net";
import { inspect } from "node:util";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { answer, file, serve } from "../http-server.js";
import { scratch } from "../scratch.js";
import { contents, failure, fixture, inProcess, manager, read } from "./support.js";

const TLS = { key: read(fixture("loopback-key.pem")), cert: read(fixture("loopback-cert.pem")) };
const to = (location: string, headers = {}) => answer(302, { location, ...headers });
const withLogin = (url: string) => url.replace("://", "://ann:s3cr%40t@");
const BASIC = `Basic ${btoa("ann:s3cr@t")}`;

afterEach(() => vi.unstubAllEnvs());

test("follows redirects, but not for ever and not to other schemes", async () => {
  const { url } = await serve({
    "/d/a": to("b"),
    "/d/b": to(Buffer.from("/é").toString("latin1")),
    "/%C3%A9": "end",
    "/loop": to("/loop"),
    "/local": to("file:///nothing"),
  });
  expect(read(await manager().download(url("/d/a")))).toBe("end");
  await expect(manager().download(url("/loop"))).rejects.toThrow("redirects more than 20 times");
  await expect(manager().download(url("/local"))).rejects.toThrow("not an http:// or https:// URL");
});

test("credentials and cookies go to their own origin only", async () => {
  const other = await serve({ "/c": "end", "/mirror": "end" });
  const home = await serve({ "/a": to("/b", { "set-cookie": "pass=1; Path=/" }), "/b": to(other.url("/c")) });
  const headers = { "X-Api-Key": "k" };
  await manager().download([
    { url: withLogin(home.url("/a")), headers },
    { url: withLogin(home.url("/gone")), headers, mirrors: [other.url("/mirror")] },
  ]);
  expect(home.requests.find(({ path }) => path === "/b")!.headers).toMatchObject({
    authorization: BASIC,
    "x-api-key": "k",
    cookie: "pass=1",
  });
  expect(other.requests).toHaveLength(2);
  expect(JSON.stringify(other.requests)).not.toMatch(/authorization|api-key|cookie/);
});

test("credentials appear in no message and no file", async () => {
  const { url } = await serve({ "/a": "1", "/cut": file("12345", { cutAfter: 2 }) });
  const secret = (path: string) => `${withLogin(url(path))}?v=1&access_token=s3cr3t`;
  const downloadDir = scratch();
  const said: unknown[] = [];
  const tell = (what: unknown) => void said.push(what);
  const options = { downloadDir, retries: 0, onProgress: tell, onNotice: tell };
  const downloads = manager({ ...options, registerChecksums: true, checksumsPath: `${downloadDir}/checksums.tsv` });
  tell(await downloads.download({ url: secret("/gone"), mirrors: [secret("/a")] }));
  const failures = [
    [downloads, secret("/cut"), /the connection was cut/],
    [downloads, secret("/none"), /404 Not Found/],
    [downloads, "ftp://ann:s3cret@127.0.0.1/a", /not a valid http/],
    [downloads, "http://ann:s3cr/t@127.0.0.1/a", /not a valid http/],
    [manager({ offline: true }), secret("/a"), /the network is switched off/],
  ] as const;
  for (const [downloader, bad, message] of failures) {
    const error = await failure(downloader.download(bad));
    expect(error.message).toMatch(message);
    tell(error);
  }
  const everything = inspect([said, contents(downloadDir)], { depth: null });
  expect(everything).toContain("v=1&access_token=***");
  expect(everything).not.toContain("s3cr");
});

test("an untrusted certificate is refused, unless it is named or verifySsl is off", async () => {
  const { url } = await serve({ "/a": "1" }, TLS);
  expect(await failure(manager().download(url("/a")))).toMatchObject({
    kind: "certificate",
    message: expect.stringContaining("NODE_EXTRA_CA_CERTS"),
  });
  expect(read(await manager({ verifySsl: false }).download(url("/a")))).toBe("1");
  const code = `console.log(await new DownloadManager({ downloadDir: process.env.DIR }).download("${url("/a")}"))`;
  const { stdout } = await inProcess(code, { DIR: scratch(), NODE_EXTRA_CA_CERTS: fixture("loopback-cert.pem") });
  expect(read(stdout.trim())).toBe("1");
});

test("http_proxy gets plain requests, with or without a scheme, and no_proxy is spared", async () => {
  const target = await serve(file("direct"));
  const proxy = await serve(file("by proxy"));
  for (const address of [withLogin(proxy.origin), proxy.origin.replace("http://", "")]) {
    vi.stubEnv("HTTP_PROXY", address);
    expect(read(await manager().download(target.url("/a")))).toBe("by proxy");
  }
  expect(proxy.requests[0]).toMatchObject({ path: target.url("/a"), headers: { "proxy-authorization": BASIC } });
  vi.stubEnv("no_proxy", "127.0.0.1");
  expect(read(await manager().download(target.url("/a")))).toBe("direct");
  vi.stubEnv("HTTP_PROXY", "gopher://ann:s3cret@127.0.0.1");
  await expect(manager().download(target.url("/a"))).rejects.toThrow(
    /^The variable HTTP_PROXY is not a proxy's address[^@]*$/i,
  );
});

test("https_proxy gets a tunnel, and its refusal is reported", async () => {
  const target = await serve({ "/a": "secure" }, TLS);
  const proxy = await serve(answer(407));
  proxy.server.on("connect", (request, client) => {
    if (request.headers["proxy-authorization"] !== BASIC) return void client.end("HTTP/1.1 407 No\r\n\r\n");
    const upstream = connect(Number(new URL(target.origin).port), "127.0.0.1");
    client.write("HTTP/1.1 200 OK\r\n\r\n");
    client
      .on("error", () => {})
      .pipe(upstream.on("error", () => {}))
      .pipe(client);
  });
  vi.stubEnv("https_proxy", withLogin(proxy.origin));
  expect(read(await manager({ verifySsl: false }).download(target.url("/a")))).toBe("secure");
  expect(target.requests[0].headers).not.toHaveProperty("proxy-authorization");
  vi.stubEnv("https_proxy", proxy.origin);
  vi.stubEnv("http_proxy", proxy.origin);
  for (const url of [target.url("/a"), proxy.url("/a")]) {
    expect(await failure(manager().download(url))).toMatchObject({ kind: "denied", status: 407 });
  }
});

test("after a time-out the process ends by itself, wherever the silence was", async () => {
  const sockets: Socket[] = [];
  const silent = createServer((socket) => sockets.push(socket.on("error", () => {})));
  await new Promise<void>((resolve) => silent.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => void [silent.close(), sockets.map((socket) => socket.destroy())]);
  const address = `127.0.0.1:${(silent.address() as AddressInfo).port}`;
  const { stdout, stderr } = await inProcess(
    `const downloads = new DownloadManager({ downloadDir: process.env.DIR, timeoutMs: 100, retries: 0 });
     for (const proxy of ["", "${address}"]) for (const scheme of ["http", "https"]) {
       process.env.all_proxy = proxy;
       await downloads.download(scheme + "://${address}/a").catch((error) => console.log(error.kind));
     }`,
    { DIR: scratch() },
  );
  expect([stdout, stderr]).toEqual(["unreachable\n".repeat(4), ""]);
});
