// SeaweedFS as an S3 server on 127.0.0.1, and a proxy in front of it that can break things.
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { request as forward, type IncomingMessage } from "node:http";
import { createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { Hash } from "@smithy/core/serde";
import { SignatureV4 } from "@smithy/signature-v4";
import { vi } from "vitest";
import { S3_SERVER } from "../../scripts/peers.js";
import { serve, type Handler } from "../http-server.js";
import { start } from "../run.js";

export const WRITER = { accessKeyId: "WRITERKEY", secretAccessKey: "secret-of-the-writer" };
export const READER = { accessKeyId: "READERKEY", secretAccessKey: "secret-of-the-reader" };

const identity = (name: string, { accessKeyId, secretAccessKey }: typeof WRITER, actions: string[]) => ({
  name,
  credentials: [{ accessKey: accessKeyId, secretKey: secretAccessKey }],
  actions,
});
const IDENTITIES = [
  identity("writer", WRITER, ["Admin", "Read", "Write", "List"]),
  identity("reader", READER, ["Read", "List"]),
  { name: "anonymous", actions: ["Read:public", "List:public"] },
];

async function freePorts(count: number) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** It has the buckets `data` and `public`. */
export async function startS3() {
  const folder = mkdtempSync(join(tmpdir(), "t2t-s3-"));
  writeFileSync(join(folder, "s3.json"), JSON.stringify({ identities: IDENTITIES }));
  const ports = await freePorts(8);
  const listeners = ["s3", "master", "volume", "filer"].flatMap((part, at) => [
    `-${part}.port=${ports[at]}`,
    `-${part}.port.grpc=${ports[4 + at]}`,
  ]);
  const weed = start(
    join(S3_SERVER, "bin/weed"),
    [
      ...["server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false", ...listeners],
      ...["-s3", "-s3.config=s3.json", "-s3.port.iceberg=0", "-volume.max=100", "-master.volumeSizeLimitMB=256"],
      ...[`-filer.localSocket=${folder}/filer.sock`, `-s3.localSocket=${folder}/s3.sock`],
    ],
    { cwd: folder, env: { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined } },
  );
  const host = `127.0.0.1:${ports[0]}`;
  const sha256 = Hash.bind(null, "sha256");
  const signer = new SignatureV4({
    service: "s3",
    region: "us-east-1",
    credentials: WRITER,
    sha256,
    uriEscapePath: false,
  });

  /** `key` starts with the bucket. */
  async function call(method: string, key: string, query: Record<string, string> = {}, body?: string | Uint8Array) {
    const path = `/${key.split("/").map(encodeURIComponent).join("/")}`.replace(
      /[!'()*]/g,
      (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`,
    );
    const { headers } = await signer.sign({
      method,
      protocol: "http:",
      hostname: host,
      path,
      query,
      headers: { host },
      body,
    });
    const response = await fetch(`http://${host}${path}?${new URLSearchParams(query)}`, { method, headers, body });
    const bytes = Buffer.from(await response.arrayBuffer());
    if (!response.ok) throw new Error(`${method} ${key}: ${response.status} ${bytes}`);
    return bytes;
  }
  const keysIn = async (query: Record<string, string>) =>
    Array.from(String(await call("GET", "data", query)).matchAll(/<Key>(.*?)<\/Key>/g), ([, key]) => key);

  const stop = async () => {
    weed.child.kill("SIGKILL");
    await weed.done;
    rmSync(folder, { recursive: true, force: true });
  };
  try {
    await vi.waitFor(() => call("PUT", "data"), { timeout: 180_000, interval: 250 });
    await call("PUT", "public");
    // It takes objects only once its volume server has joined.
    await vi.waitFor(() => call("PUT", "data/ready", {}, "yes"), { timeout: 60_000, interval: 250 });
  } catch (error) {
    await stop();
    throw new Error(`SeaweedFS did not start:\n${weed.output.stderr.slice(-3000)}`, { cause: error });
  }
  return {
    origin: `http://${host}`,
    stop,
    put: (key: string, content: string | Uint8Array) => call("PUT", key, {}, content),
    get: (key: string) => call("GET", key),
    /** The keys below a prefix of the bucket `data`, without it. */
    names: async (prefix: string) =>
      (await keysIn({ "list-type": "2", prefix }))
        .filter((key) => !key.endsWith("/"))
        .map((key) => key.slice(prefix.length)),
    unfinishedUploads: (prefix: string) => keysIn({ uploads: "", prefix }),
  };
}

/** Cut the connection in the middle of the request, or after so many bytes of the answer; or answer in S3's place. */
export type Fault = { cutsRequest: true } | { cutsAnswerAfter: number } | { answer: Handler } | undefined;

export async function faultyProxy(origin: string) {
  const proxy = {
    origin: "",
    /** Such as `GET /data/a.txt`. */
    requests: [] as string[],
    /** The bytes of objects that have been sent, by their paths. */
    sent: {} as Record<string, number>,
    fault: (_line: string, _request: IncomingMessage): Fault | Promise<Fault> => undefined,
    editListing: undefined as ((xml: string) => string) | undefined,
  };
  const server = await serve(async (request, response) => {
    const { method, url = "", headers } = request;
    proxy.requests.push(`${method} ${url}`);
    const fault = await proxy.fault(`${method} ${url}`, request);
    if (fault && "answer" in fault) return fault.answer(request, response);
    if (fault && "cutsRequest" in fault) return void request.once("data", () => request.destroy());
    let left = fault?.cutsAnswerAfter ?? Infinity;
    const onward = forward(origin + url, { method, headers }, async (answer) => {
      if (left === 0) return void response.destroy();
      if (proxy.editListing && url.includes("list-type"))
        return void response.end(proxy.editListing(await text(answer)));
      response.writeHead(answer.statusCode!, answer.headers);
      for await (const chunk of answer) {
        if (!url.includes("?")) proxy.sent[url] = (proxy.sent[url] ?? 0) + Math.min(left, chunk.length);
        if (chunk.length > left) return void response.write(chunk.subarray(0, left), () => response.destroy());
        left -= chunk.length;
        response.write(chunk);
      }
      response.end();
    });
    request.on("error", () => onward.destroy()).pipe(onward.on("error", () => response.destroy()));
  });
  proxy.origin = server.origin;
  return proxy;
}
