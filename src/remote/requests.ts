// Requests over connections that are kept, and the retry policy of all services.
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import { ConnectionPool } from "../download/network/connection-pool.js";
import { Failure, withResponse, type HttpRequest, type HttpResponse } from "../download/network/http.js";
import type { ResponseUser } from "./service.js";

const SILENCE_MS = 30_000;
/** After each failure in a row. The first is usually a kept connection that the server had closed. */
const BACKOFF_MS = [0, 250, 1000, 2000, 4000, 8000];
/** Nothing listens there, which is more often a wrong address than an outage. */
const RETRIES_IF_REFUSED = 3;
/** A server that asks for a longer wait is reported, not waited for. */
const MAX_RETRY_AFTER_MS = 300_000;

const pool = new ConnectionPool();

export type RequestOptions = Partial<Omit<HttpRequest, "pool" | "verifySsl" | "signal">>;

/** One attempt. */
export function send<T>(url: URL, options: RequestOptions, use: ResponseUser<T>): Promise<T> {
  const headers = { "accept-encoding": "identity", ...options.headers };
  return withResponse(url, { timeoutMs: SILENCE_MS, ...options, headers, verifySsl: true, pool }, use);
}

export async function textOf({ body }: HttpResponse): Promise<string> {
  return (await buffer(body)).toString();
}

/** Repeats `attempt` while another could help. A failure does not count if `progress` has grown since the last. */
export async function withRetries<T>(attempt: () => Promise<T>, progress: () => number = () => 0): Promise<T> {
  let failures = 0;
  for (;;) {
    const before = progress();
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      if (progress() > before) failures = 0;
      const { retry, retryAfterMs = 0 } = error.details;
      const retries = error.message.includes("ECONNREFUSED") ? RETRIES_IF_REFUSED : BACKOFF_MS.length;
      if (!retry || failures >= retries || retryAfterMs > MAX_RETRY_AFTER_MS) throw error;
      // The random part keeps many machines from coming back at the same moment.
      await sleep(Math.max(retryAfterMs, BACKOFF_MS[failures] * (1 + Math.random() / 4)));
      failures++;
    }
  }
}

export function changedFile(): Failure {
  return new Failure("checksum", "it changed while it was being read");
}

/** An answer that is not what the protocol says. */
export function oddAnswer(what: string): Failure {
  return new Failure("content", `the server's answer is not ${what}`);
}

export function cutShort(): Failure {
  return new Failure("unreachable", "the connection was cut", { retry: true });
}

/** `bytes 0-99/1000` gives 0 and 1000. Undefined if the response is not a range of a file of known size. */
export function rangeOf({ status, header }: HttpResponse): { start: number; total: number } | undefined {
  const match = status === 206 ? /^bytes (\d+)-\d+\/(\d+)$/i.exec(header("content-range") ?? "") : null;
  return match ? { start: Number(match[1]), total: Number(match[2]) } : undefined;
}

/** Runs `work` on each item, `limit` at a time. After a failure it starts no more, and waits for those under way. */
export async function forEachAtOnce<T>(items: T[], limit: number, work: (item: T) => Promise<void>): Promise<void> {
  const queue = items.values();
  const errors: unknown[] = [];
  const takeTurns = async (): Promise<void> => {
    for (const item of queue) {
      if (errors.length > 0) return;
      await work(item).catch((error: unknown) => errors.push(error));
    }
  };
  await Promise.all(Array.from({ length: limit }, takeTurns));
  if (errors.length > 0) throw errors[0];
}
