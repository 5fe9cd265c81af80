// The one way in which this package fetches a URL. Bytes gather in a hidden `.part` file, which gets the
// destination's name only when it is whole and checked.
import { fsyncSync, mkdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { renameOver, resolvePath, withFile } from "../../support/files.js";
import { plural } from "../../support/format.js";
import { withLock } from "../../support/lock.js";
import { isOffline } from "../../support/session.js";
import { type UrlInfo, matchesPin, measureFile, parseChecksum } from "../cache/checksums.js";
import { DownloadError, type DownloadErrorKind } from "../errors.js";
import { confirmationIn } from "./google-drive.js";
import { Failure, type HttpResponse, withResponse } from "./http.js";
import { type Expectation, inspect } from "../inspect.js";
import { type NetworkOptions, checkNetworkOptions } from "../options.js";
import { PartialFile } from "./partial-file.js";
import { stampOf } from "../cache/sidecar.js";
import { baseNameOf, parseHttpUrl, publicUrl } from "./urls.js";

const MAX_BACKOFF_MS = 30_000;
/** A server that asks for a longer wait is reported, not waited for. */
const MAX_RETRY_AFTER_MS = 300_000;

const ADVICE: Partial<Record<DownloadErrorKind, string>> = {
  "not-found": "Check the URL; the file may have moved.",
  denied: "Check the credentials, and whether the site wants you to accept its terms first.",
  unreachable: "Check the connection and the proxy variables, then run again.",
  certificate: "Name a file with its authority's certificate in NODE_EXTRA_CA_CERTS, or set verifySsl to false.",
  server: "Try again later.",
  checksum:
    "If the new file is the right one, pin it: put the received values in place of the expected ones, " +
    "or run once with registerChecksums.",
  content: "Open the URL in a browser to see what the site wants. If the file is right as it is, pin its checksum.",
};

export interface TransferOptions extends NetworkOptions {
  /** The SHA-256 that the file must have. */
  checksum?: string;
  /** The size that the file must have. */
  size?: number;
  /** Sent to the URL's own origin, and never after a redirect to another. */
  headers?: Record<string, string>;
  /** Whether the file may be a web page. Default: unless the URL ends like an archive or a data file. */
  allowHtml?: boolean;
}

/**
 * Fetches `url` to `destination`, and replaces what was there only on success. Of several callers at once, in any
 * processes, one fetches and the others take its file.
 */
export async function downloadFile(url: string, destination: string, options: TransferOptions = {}): Promise<UrlInfo> {
  const parsed = parseHttpUrl(url);
  checkNetworkOptions(options);
  const path = resolvePath(destination);
  if (options.offline ?? isOffline()) {
    const message = `Cannot download ${publicUrl(url)}: the network is switched off (T2T_OFFLINE or the offline option).`;
    throw new DownloadError(message, { kind: "offline", url });
  }
  options.signal?.throwIfAborted();
  const checksum = options.checksum === undefined ? undefined : parseChecksum(options.checksum);
  const expected: Expectation = {
    url: parsed,
    name: baseNameOf(parsed),
    checksum,
    size: options.size,
    allowHtml: options.allowHtml,
  };
  const partialPath = join(dirname(path), `.${basename(path)}.part`);
  const before = stampOf(path);
  mkdirSync(dirname(path), { recursive: true });

  return withLock(`${partialPath}.lock`, async () => {
    // Another caller may have fetched the file while this one waited for the lock.
    if (![before, undefined].includes(stampOf(path))) {
      const found = await measureFile(path);
      if (matchesPin(found, expected)) return { ...found, filename: expected.name };
    }
    const partial = new PartialFile(partialPath, parsed, checksum !== undefined);
    try {
      const info = await fetchWithRetries(url, partial, expected, options);
      withFile(partialPath, "r+", fsyncSync);
      renameOver(partialPath, path);
      options.onProgress?.({ url: publicUrl(url), received: info.size, total: info.size, done: true });
      return info;
    } finally {
      if (partial.kept === 0) partial.discard();
    }
  });
}

async function fetchWithRetries(
  url: string,
  partial: PartialFile,
  expected: Expectation,
  options: TransferOptions,
): Promise<UrlInfo> {
  const { retries = 4, retryDelayMs = 500, signal } = options;
  let furthest = partial.kept;
  let failures = 0;
  for (let attempts = 1; ; attempts++) {
    try {
      return await attempt(url, partial, expected, options);
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      const { retry, retryAfterMs = 0 } = error.details;
      if (partial.kept > furthest && partial.isResumed) failures = 0;
      furthest = Math.max(furthest, partial.kept);
      if (!retry || failures >= retries || retryAfterMs > MAX_RETRY_AFTER_MS) throw report(url, error, attempts);
      // The random part keeps many workers from coming back at the same moment.
      const backoff = Math.min(MAX_BACKOFF_MS, retryDelayMs * 2 ** failures) * (1 + Math.random() / 4);
      failures++;
      await sleep(Math.max(backoff, retryAfterMs), undefined, { signal }).catch(() => signal?.throwIfAborted());
    }
  }
}

async function attempt(
  url: string,
  partial: PartialFile,
  expected: Expectation,
  options: TransferOptions,
): Promise<UrlInfo> {
  const { timeoutMs = 30_000, verifySsl = true, signal, headers, onProgress } = options;
  let reportedAt = 0;
  const onBytes = (received: number, total?: number): void => {
    if (!onProgress || Date.now() - reportedAt < 100) return;
    reportedAt = Date.now();
    onProgress({ url: publicUrl(url), received, total, done: false });
  };
  let confirmed: URL | undefined;
  const receive = async (response: HttpResponse): Promise<boolean> => {
    const answer = confirmed ? response : await confirmationIn(response);
    if (!(answer instanceof URL)) return partial.receive(answer, onBytes);
    confirmed = answer;
    return false;
  };
  let isWhole = false;
  while (!isWhole) {
    const target = confirmed ?? expected.url;
    const privateHeaders = target.origin === expected.url.origin ? headers : undefined;
    const request = { headers: partial.requestHeaders(), privateHeaders, timeoutMs, verifySsl, signal };
    isWhole = await withResponse(target, request, receive);
  }
  try {
    return await inspect(partial, expected);
  } catch (error) {
    const isCut = error instanceof Failure && error.kind === "unreachable";
    if (!isCut || partial.remote.encoding) partial.discard();
    throw error;
  }
}

function report(url: string, { kind, message, details }: Failure, attempts: number): DownloadError {
  const { status, retryAfterMs, advice = ADVICE[kind] } = details;
  const tried = attempts > 1 ? ` in ${attempts} attempts` : "";
  const wait = retryAfterMs ? `, and asks to wait ${plural(Math.ceil(retryAfterMs / 1000), "second")}` : "";
  const problem = message.endsWith("\n") ? message : `${message}${wait}. `;
  const error = new DownloadError(`Cannot download ${publicUrl(url)}${tried}: ${problem}${advice}`, {
    kind,
    url,
    status,
  });
  error.serverCode = details.serverCode;
  return error;
}
