// The credentials, the region and the endpoint, found where Amazon's own tools look for them.
import { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { UsageError, errorMessage } from "../../support/errors.js";
import { RemoteError } from "../../storage/remote/error.js";
import { send, withRetries } from "../requests.js";
import { defaultProvider, loadConfig } from "./aws-library.js";

const DEFAULT_REGION = "us-east-1";
const NONE_FOUND = "Could not load credentials from any providers";

export interface Credentials {
  accessKeyId: string;
  secretAccessKey: string;
  sessionToken?: string;
}

export interface Account {
  region: string;
  /** Undefined for Amazon's own S3. */
  endpoint: URL | undefined;
  /** Undefined if there are none, in which case only public buckets can be read. */
  credentials(): Promise<Credentials | undefined>;
  /** Those of the buckets that have turned out to be in another region. */
  bucketRegions: Map<string, string>;
}

let current: { environment: string; account: Promise<Account> } | undefined;

/** A program may change the variables between two calls. */
export function currentAccount(): Promise<Account> {
  const environment = JSON.stringify(Object.entries(process.env).filter(([name]) => name.startsWith("AWS_")));
  if (current?.environment !== environment) current = { environment, account: openAccount() };
  return current.account;
}

async function openAccount(): Promise<Account> {
  const region = await loadConfig<string>({
    environmentVariableSelector: (env) => env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined,
    configFileSelector: (profile) => profile.region,
    default: DEFAULT_REGION,
  })();
  if (!isRegion(region)) throw new UsageError("AWS_REGION, or the profile's region, is not a region's name.");
  return { region, endpoint: await findEndpoint(), credentials: credentialChain(region), bucketRegions: new Map() };
}

/** It becomes part of a host's name. */
export function isRegion(text: string): boolean {
  return /^[\w-]+$/.test(text);
}

async function findEndpoint(): Promise<URL | undefined> {
  const endpoint = await loadConfig<string>({
    environmentVariableSelector: (env) => env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL || undefined,
    configFileSelector: (profile, sections) =>
      sections?.[`services.${profile.services}`]?.["s3.endpoint_url"] ?? profile.endpoint_url,
    default: "",
  })();
  if (endpoint === "") return undefined;
  if (/^https?:\/\/[^?#@]+$/i.test(endpoint) && URL.canParse(endpoint)) return new URL(endpoint);
  throw new UsageError("AWS_ENDPOINT_URL is not a server's URL. Give it the form https://host, or unset it.");
}

function credentialChain(region: string): Account["credentials"] {
  const provider = defaultProvider({
    clientConfig: { requestHandler: { handle: handleThroughProxy } },
    parentClientConfig: { region: async () => region },
  });
  // Looking for an instance role takes a second or two where there is none, so that is done only once.
  let hasNone = false;
  return async () => {
    try {
      return hasNone ? undefined : await provider();
    } catch (error) {
      const { AWS_PROFILE: profile } = process.env;
      hasNone = errorMessage(error).includes(NONE_FOUND) && !profile;
      if (hasNone) return undefined;
      const whose = profile ? ` of the profile ${profile}` : "";
      throw new RemoteError(`Cannot get the AWS credentials${whose}: ${errorMessage(error)}`);
    }
  };
}

interface LibraryRequest {
  method: "GET" | "POST";
  protocol: string;
  hostname: string;
  port?: number;
  path: string;
  query?: Record<string, string>;
  headers: Record<string, string>;
  body?: string | Uint8Array;
}

/** The library's own requests to STS and SSO would ignore the proxy variables. */
function handleThroughProxy(request: LibraryRequest): Promise<{ response: object }> {
  const { method, protocol, hostname, port, path, query = {} } = request;
  const url = new URL(`${protocol}//${hostname}${port ? `:${port}` : ""}${path}`);
  url.search = Object.entries(query)
    .map((pair) => pair.map(encodeURIComponent).join("="))
    .join("&");
  const headers = Object.fromEntries(Object.entries(request.headers).map(([name, text]) => [name.toLowerCase(), text]));
  const body = request.body === undefined ? undefined : Buffer.from(request.body);
  return withRetries(() =>
    send(url, { method, headers, body, followsRedirects: false }, async (answer) => ({
      response: {
        statusCode: answer.status,
        headers: { "content-type": answer.header("content-type") ?? "" },
        body: Readable.from([await buffer(answer.body)]),
      },
    })),
  );
}
