import dns from "node:dns";
import net, { type Socket, type TcpNetConnectOpts } from "node:net";
import { afterEach, expect, test, vi } from "vitest";
import { proxyFor } from "../../src/download/network/proxy.js";
import { answer, file, serve } from "../http-server.js";
import { failure, fixture, manager, read } from "./support.js";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
});

/**
 * Gives every host these made-up addresses. One with a number reaches 127.0.0.1 after that many milliseconds, and the
 * others never leave the process.
 */
function fakeNetwork(links: Record<string, number | "silent" | "no route">) {
  const addresses = Object.keys(links).map((address) => ({ address, family: net.isIP(address) }));
  vi.spyOn(dns.promises, "lookup").mockResolvedValue(addresses as never);
  const sockets = new Map<string, Socket>();
  vi.spyOn(net, "connect").mockImplementation(((options: TcpNetConnectOpts) => {
    const link = links[options.host!];
    const socket = new net.Socket().connect({
      ...options,
      host: "localhost",
      autoSelectFamily: false,
      lookup(_host, _options, done) {
        if (link === "no route") setImmediate(done, Object.assign(new Error(link), { code: "ENETUNREACH" }));
        else if (link !== "silent") setTimeout(done, link, null, "127.0.0.1", 4);
      },
    });
    sockets.set(options.host!, socket);
    return socket;
  }) as never);
  return sockets;
}

const byName = (url: string) => url.replace("127.0.0.1", "localhost");

test("a slow address stays in the race while the others are tried", async () => {
  const { url } = await serve(file("slow"));
  fakeNetwork({ "192.0.2.1": 400, "2001:db8::1": "no route" });
  expect(read(await manager({ retries: 0 }).download(byName(url("/a"))))).toBe("slow");
});

test("a silent family holds the other up only once, and its socket is closed", async () => {
  const tls = { key: read(fixture("loopback-key.pem")), cert: read(fixture("loopback-cert.pem")) };
  const { url } = await serve(file("second"), tls);
  const sockets = fakeNetwork({ "2001:db8::1": "silent", "2001:db8::2": "silent", "192.0.2.1": 0 });
  expect(read(await manager({ retries: 0, verifySsl: false }).download(byName(url("/a"))))).toBe("second");
  expect([...sockets.keys()].slice(0, 2)).toEqual(["2001:db8::1", "192.0.2.1"]);
  expect([...sockets.values()].filter((socket) => !socket.destroyed)).toEqual([]);
});

test("when no address answers, the message has the cause", async () => {
  const { url } = await serve();
  fakeNetwork({ "192.0.2.1": "no route", "2001:db8::1": "no route" });
  expect(await failure(manager({ retries: 0 }).download(byName(url("/a"))))).toMatchObject({
    kind: "unreachable",
    message: expect.stringContaining(": no route."),
  });
});

test.each([
  ["10.0.0.0/8", "http://10.200.3.4/", true],
  ["10.0.0.0/8", "http://11.0.0.1/", false],
  ["a.test, 172.16.0.0/12", "https://172.31.255.255:8443/", true],
  ["172.16.0.0/12", "http://172.32.0.0/", false],
  ["10.1.2.3/8", "http://10.9.9.9/", true],
  ["0.0.0.0/0", "http://192.0.2.1/", true],
  ["0.0.0.0/0", "http://a.test/", false],
  ["10.0.0.0/33,10.0.0.0/x,10.0.0.0/,/8", "http://10.0.0.0/", false],
  ["fd00::/8", "http://[fd12::1]/", true],
  ["fd00::/8", "http://[fe80::1]/", false],
  ["::/0", "http://10.0.0.1/", false],
  ["::1", "http://[::1]:81/", true],
  ["[0:0::1]:81", "http://[::1]:81/", true],
  ["[::1]:81", "http://[::1]:82/", false],
  ["0.1", "http://10.0.0.1/", false],
  ["A.test", "http://b.a.test./", true],
  [".a.test", "http://a.test/", true],
  ["*.a.test", "http://b.a.test/", true],
  ["a.test,", "http://ba.test/", false],
  ["a.test:443", "https://a.test/", true],
  ["a.test:443", "http://a.test/", false],
  ["a.test,*", "http://b.test/", true],
])("no_proxy=%s spares %s: %s", (exceptions, url, isSpared) => {
  vi.stubEnv("all_proxy", "proxy.test:1");
  vi.stubEnv("NO_PROXY", exceptions);
  expect(proxyFor(new URL(url))).toBe(isSpared ? undefined : "http://proxy.test:1");
});

test("each redirect takes the way that its own host has", async () => {
  const target = await serve(file("direct"));
  const proxy = await serve(answer(302, { location: target.url("/a") }));
  vi.stubEnv("http_proxy", proxy.origin);
  vi.stubEnv("no_proxy", "127.0.0.0/8");
  expect(read(await manager().download(byName(target.url("/a"))))).toBe("direct");
  expect([proxy.requests.length, target.requests.length]).toEqual([1, 1]);
});
