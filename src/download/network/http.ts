// One request, through proxies and redirects. Without a pool, nothing of it outlives the call: no socket and no timer.
import { setMaxListeners } from "node:events";
import { STATUS_CODES } from "node:http";
import { Readable } from "node:stream";
import type { Dispatcher } from "undici";
import { errorCode, errorMessage } from "../../support/errors.js";
import { formatCount } from "../../support/format.js";
import { PACKAGE_VERSION } from "../../support/version.js";
import type { DownloadErrorKind } from "../errors.js";
import { openDispatcher } from "./connect.js";
import type { ConnectionPool } from "./connection-pool.js";
import { percentDecoded } from "./urls.js";

const MAX_REDIRECTS = 20;
const SENT_CHUNK_BYTES = 2 ** 16;
const UNTRUSTED = /CERT|SELF_SIGNED|UNABLE_TO_VERIFY|UNABLE_TO_GET_ISSUER/;
const NETWORK_PROBLEMS: Record<string, string> = {
  ECONNREFUSED: "the connection was refused",
  ECONNRESET: "the connection was cut",
  UND_ERR_SOCKET: "the connection was cut",
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: "the connection was cut",
  ENOTFOUND: "the host's name is unknown",
  EAI_AGAIN: "the host's name could not be looked up",
};

interface FailureDetails {
  status?: number;
  /** The header X-Error-Code, in which the Hugging Face Hub names the cause. */
  serverCode?: string;
  retry?: boolean;
  retryAfterMs?: number;
  /** The way out, in place of the usual one for the kind. */
  advice?: string;
}

/** Why one attempt failed, and whether another could help. */
export class Failure extends Error {
  constructor(
    readonly kind: DownloadErrorKind,
    problem: string,
    readonly details: FailureDetails = {},
  ) {
    super(problem);
  }
}

export interface HttpRequest {
  /** Sent to every host on the way. */
  headers: Record<string, string>;
  /** Sent to the URL's own origin only. */
  privateHeaders?: Record<string, string>;
  timeoutMs: number;
  verifySsl: boolean;
  signal?: AbortSignal;
  /** Default: "GET". */
  method?: "GET" | "HEAD" | "PUT" | "POST" | "DELETE";
  body?: Uint8Array;
  /** Default: true. */
  followsRedirects?: boolean;
  pool?: ConnectionPool;
}

export interface HttpResponse {
  /** Where the redirects led. */
  url: URL;
  status: number;
  header(name: string): string | undefined;
  body: AsyncIterable<Buffer>;
}

export async function withResponse<T>(
  url: URL,
  request: HttpRequest,
  use: (response: HttpResponse) => Promise<T>,
): Promise<T> {
  request.signal?.throwIfAborted();
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  // A redirect may lead to a host that has another proxy, or none.
  const dispatchers: Dispatcher[] = [];
  const borrowed: { giveBack(): void }[] = [];
  const silence = new Failure("unreachable", `nothing came for ${formatCount(request.timeoutMs)} ms`, { retry: true });
  const watchdog = new Watchdog(request.timeoutMs, () => controller.abort(silence));
  const abort = (): void => controller.abort(request.signal?.reason);
  request.signal?.addEventListener("abort", abort);
  const failure = (error: unknown): unknown => (signal.aborted ? signal.reason : networkFailure(error));

  async function* watched(body: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    try {
      for await (const chunk of body) {
        yield chunk;
        watchdog.refresh();
      }
    } catch (error) {
      throw failure(error);
    }
  }

  /** A long upload is no silence. */
  function* sent(body: Uint8Array): Generator<Uint8Array> {
    for (let at = 0; at < body.length; at += SENT_CHUNK_BYTES) {
      watchdog.refresh();
      yield body.subarray(at, at + SENT_CHUNK_BYTES);
    }
  }

  try {
    // Otherwise undici closes the connection after HEAD.
    const keptOpen = request.pool && { reset: false };
    const cookies = new CookieJar();
    let target = url;
    for (let hops = 0; ; hops++) {
      const headers: Record<string, string> = { ...headersFor(target, url, request), ...cookies.headerFor(target) };
      if (request.body) headers["content-length"] = String(request.body.length);
      const body = request.body?.length ? Readable.from(sent(request.body)) : undefined;
      const { origin, pathname, search } = target;
      const kept = await request.pool?.take(target, signal);
      const dispatcher = kept?.dispatcher ?? (await openDispatcher(target, { verifySsl: request.verifySsl, signal }));
      if (kept) borrowed.push(kept);
      else dispatchers.push(dispatcher);
      const answer: Dispatcher.ResponseData = await dispatcher
        .request({
          method: request.method ?? "GET",
          origin,
          path: pathname + search,
          headers,
          body,
          signal,
          ...keptOpen,
        })
        .catch((error: unknown) => Promise.reject(failure(error)));
      watchdog.refresh();
      // A body that is dropped unread reports that as an error.
      answer.body.on("error", () => {});
      const header = (name: string): string | undefined => headerOf(answer, name);
      const location = [301, 302, 303, 307, 308].includes(answer.statusCode) ? header("location") : undefined;
      if (location === undefined || request.followsRedirects === false) {
        return await use({ url: target, status: answer.statusCode, header, body: watched(answer.body) });
      }
      answer.body.destroy();
      if (hops === MAX_REDIRECTS) throw new Failure("server", `it redirects more than ${MAX_REDIRECTS} times`);
      cookies.keep(target, [answer.headers["set-cookie"] ?? []].flat());
      target = redirectTarget(location, target);
    }
  } finally {
    watchdog.stop();
    request.signal?.removeEventListener("abort", abort);
    for (const connection of borrowed) connection.giveBack();
    controller.abort();
    await Promise.all(dispatchers.map((dispatcher) => dispatcher.destroy()));
  }
}

/** A list of codings may be spread over several lines. Of any other header, the first line counts. */
function headerOf({ headers }: Dispatcher.ResponseData, name: string): string | undefined {
  const lines = [headers[name] ?? []].flat();
  return name.endsWith("-encoding") && lines.length > 1 ? lines.join(", ") : lines[0];
}

/** The failure that a status other than success stands for. */
export function statusFailure({ status, header }: HttpResponse): Failure {
  const problem = `the server answered ${status} ${STATUS_CODES[status] ?? ""}`.trim();
  const serverCode = header("x-error-code");
  if (status === 404 || status === 410) return new Failure("not-found", problem, { status, serverCode });
  if ([401, 403, 451].includes(status)) return new Failure("denied", problem, { status, serverCode });
  const retry = [408, 425, 429].includes(status) || (status >= 500 && status !== 501 && status !== 505);
  const after = header("retry-after")?.trim() ?? "";
  // A date is measured against the server's own clock, which may differ from ours.
  const wait = /^\d+$/.test(after)
    ? Number(after) * 1000
    : Date.parse(after) - (Date.parse(header("date") ?? "") || Date.now());
  return new Failure("server", problem, { status, retry, retryAfterMs: wait > 0 ? wait : undefined });
}

function networkFailure(error: unknown): Failure {
  const code = errorCode(error) ?? "";
  const message = errorMessage(error) || code;
  if (UNTRUSTED.test(code)) return new Failure("certificate", `its certificate is not trusted (${message})`);
  if (/Proxy (response \(40[37]\)|Authentication Required)/.test(message)) {
    return new Failure("denied", "the proxy refused the request", { status: message.includes("403") ? 403 : 407 });
  }
  const retry = code !== "ENOTFOUND" && code !== "UND_ERR_INVALID_ARG";
  return new Failure("unreachable", code in NETWORK_PROBLEMS ? `${NETWORK_PROBLEMS[code]} (${message})` : message, {
    retry,
  });
}

function headersFor(target: URL, first: URL, request: HttpRequest): Record<string, string> {
  const headers: Record<string, string> = { "user-agent": `t2t-ts/${PACKAGE_VERSION}`, accept: "*/*" };
  const isUpgrade = first.protocol === "http:" && target.protocol === "https:" && target.host === first.host;
  const isSameOrigin = target.origin === first.origin || isUpgrade;
  const login = target.username || target.password || !isSameOrigin ? target : first;
  if (login.username || login.password) {
    headers.authorization = basicAuthorization(percentDecoded(login.username), percentDecoded(login.password));
  }
  for (const [name, value] of Object.entries((isSameOrigin && request.privateHeaders) || {}))
    headers[name.toLowerCase()] = value;
  return { ...headers, ...request.headers };
}

export function basicAuthorization(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
}

function redirectTarget(location: string, from: URL): URL {
  // Headers arrive as Latin-1, and servers put raw UTF-8 in this one.
  const escaped = location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
  const target = URL.canParse(escaped, from.href) ? new URL(escaped, from) : undefined;
  if (target?.protocol === "http:" || target?.protocol === "https:") return target;
  throw new Failure("server", "it redirects to something that is not an http:// or https:// URL");
}

/** Times a server's silence. It counts timer ticks, so that time in which this process was busy does not count. */
class Watchdog {
  static readonly #TICKS = 10;
  readonly #timer: NodeJS.Timeout;
  #silentTicks = 0;

  constructor(timeoutMs: number, onSilence: () => void) {
    const tickMs = Math.min(timeoutMs / Watchdog.#TICKS, 2 ** 31 - 1);
    this.#timer = setInterval(() => {
      this.#silentTicks++;
      if (this.#silentTicks > Watchdog.#TICKS) onSilence();
    }, tickMs);
  }

  refresh(): void {
    this.#silentTicks = 0;
  }

  stop(): void {
    clearInterval(this.#timer);
  }
}

/** Some sites set a cookie in one redirect and ask for it in the next. It goes back to its own origin only. */
class CookieJar {
  readonly #byOrigin = new Map<string, Map<string, string>>();

  keep({ origin }: URL, setCookies: string[]): void {
    const cookies = this.#byOrigin.get(origin) ?? new Map<string, string>();
    for (const line of setCookies) cookies.set(line.split("=")[0], line.split(";")[0]);
    if (cookies.size > 0) this.#byOrigin.set(origin, cookies);
  }

  headerFor({ origin }: URL): { cookie?: string } {
    const cookies = this.#byOrigin.get(origin);
    return cookies ? { cookie: [...cookies.values()].join("; ") } : {};
  }
}
