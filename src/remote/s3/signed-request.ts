// One request to S3: its address, its signature, and what its failure means.
import { createHash } from "node:crypto";
import { Failure, statusFailure, type HttpRequest, type HttpResponse } from "../../download/network/http.js";
import { UsageError } from "../../support/errors.js";
import { oddAnswer, send, textOf, withRetries } from "../requests.js";
import type { ResponseUser } from "../service.js";
import { currentAccount, isRegion, type Account } from "./account.js";
import { Hash, SignatureV4 } from "./aws-library.js";
import { parseXml, type Element } from "./xml.js";

/** The codes of failures that another attempt may not meet, whatever their status. */
const PASSING = ["RequestTimeout", "InternalError", "SlowDown", "IncompleteBody", "BadDigest", "OperationAborted"];
/** The last step of a large upload may take minutes. */
export const LONG_SILENCE_MS = 300_000;

export interface ObjectName {
  bucket: string;
  key: string;
}

export interface S3Request extends Partial<Pick<HttpRequest, "method" | "headers" | "body" | "timeoutMs">> {
  query?: Record<string, string>;
}

let isAnonymous = false;

/** Whether the last request went without credentials. */
export const wasAnonymous = (): boolean => isAnonymous;

export function objectNameOf(path: string): ObjectName {
  const [, bucket, key = ""] = /^s3:\/\/([^/]*)(?:\/(.*))?$/s.exec(path)!;
  // A URL would drop these steps, and so name another object.
  if (key.split("/").some((step) => step === "." || step === ".."))
    throw new UsageError(`${path} has "." or ".." as a step, which means nothing on S3. Write the key out.`);
  return { bucket, key };
}

/** As the signature needs it: all but letters, digits and `-._~` is escaped. */
function escaped(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}

/** Amazon wants the bucket in the host's name, where its certificate allows that. All others take it in the path. */
export function addressOf({ bucket, key }: ObjectName, region: string, endpoint: URL | undefined): URL {
  const path = key.split("/").map(escaped).join("/");
  const inPath = key === "" ? bucket : `${bucket}/${path}`;
  if (endpoint) return new URL(`${endpoint.href.replace(/\/+$/, "")}/${inPath}`);
  const host = `s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
  return new URL(/^[a-z\d-]+$/.test(bucket) ? `https://${bucket}.${host}/${path}` : `https://${host}/${inPath}`);
}

async function signedHeaders(
  url: URL,
  request: S3Request,
  account: Account,
  region: string,
): Promise<HttpRequest["headers"]> {
  const credentials = await account.credentials();
  isAnonymous = credentials === undefined;
  if (!credentials) return request.headers ?? {};
  const { method = "GET", query = {}, body = "" } = request;
  const sha256 = Hash.bind(null, "sha256");
  const signer = new SignatureV4({ service: "s3", region, credentials, sha256, uriEscapePath: false });
  // The server refuses a body that does not match its digest.
  const headers = { host: url.host, "x-amz-content-sha256": createHash("sha256").update(body).digest("hex") };
  const { protocol, hostname, pathname: path } = url;
  const signed = await signer.sign({ method, protocol, hostname, path, query, headers });
  return { ...request.headers, ...signed.headers };
}

/** One attempt. `use` gets only a successful response. No redirect is followed, since the request is signed. */
export async function sendSigned<T>(name: ObjectName, request: S3Request, use: ResponseUser<T>): Promise<T> {
  const account = await currentAccount();
  const region = account.bucketRegions.get(name.bucket) ?? account.region;
  const url = addressOf(name, region, account.endpoint);
  const { query = {}, ...options } = request;
  url.search = Object.entries(query)
    .map((pair) => pair.map(escaped).join("="))
    .join("&");
  const headers = await signedHeaders(url, request, account, region);
  return send(url, { ...options, headers, followsRedirects: false }, async (response) => {
    if (response.status >= 200 && response.status < 300) return use(response);
    const error = parseXml(await textOf(response));
    const rightRegion = response.header("x-amz-bucket-region") ?? error?.get("Region") ?? region;
    if (rightRegion === region || !isRegion(rightRegion)) throw failureOf(response, error);
    account.bucketRegions.set(name.bucket, rightRegion);
    throw new Failure("server", `the bucket is in the region ${rightRegion}`, { retry: true });
  });
}

/** Only the code of the error is passed on. The rest of it may quote the request, with its key and token. */
function failureOf(response: HttpResponse, error: Element | undefined): Failure {
  const { kind, message, details } = statusFailure(response);
  const serverCode = /^[\w.]+$/.exec(error?.get("Code") ?? "")?.[0];
  const retry = details.retry || PASSING.includes(serverCode ?? "");
  return new Failure(kind, serverCode ? `${message} (${serverCode})` : message, { ...details, serverCode, retry });
}

/** A request whose answer is all in its headers. */
export function askForHeaders(name: ObjectName, request: S3Request): Promise<HttpResponse["header"]> {
  return withRetries(() => sendSigned(name, request, (response) => textOf(response).then(() => response.header)));
}

/** A request whose answer is the XML element `root`. `now` is the time on the server's clock. */
export function askForXml(name: ObjectName, request: S3Request, root: string): Promise<{ xml: Element; now: number }> {
  return withRetries(() =>
    sendSigned(name, request, async (response) => {
      const xml = parseXml(await textOf(response));
      // An operation that fails late has sent its status already.
      if (xml?.name === "Error") throw failureOf({ ...response, status: 500 }, xml);
      if (xml?.name !== root) throw oddAnswer("the XML that S3 gives");
      return { xml, now: Date.parse(response.header("date") ?? "") || Date.now() };
    }),
  );
}

export function hasStatus(error: unknown, ...statuses: number[]): error is Failure {
  return error instanceof Failure && statuses.includes(error.details.status ?? 0);
}
