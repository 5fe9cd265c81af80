// A web server with ranges, and a stand-in for the Hub that follows its documented API.
import { createHash } from "node:crypto";
import { answer, serve, sha256, type Handler } from "../http-server.js";

/** What every process that a test starts needs, so that no default leads to a real service. */
export const LOCAL_ONLY = {
  T2T_OFFLINE: "0",
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_ENDPOINT_URL: "http://127.0.0.1:1",
  HF_ENDPOINT: "http://127.0.0.1:1",
  HF_HOME: "/nonexistent",
  HF_TOKEN: "",
  HF_HUB_OFFLINE: "",
};

export interface Served {
  content: string | Uint8Array;
  /** Default: true. */
  ranges?: boolean;
  /** Default: "etag". */
  version?: "etag" | "weak etag" | "date" | "none";
  /** Default: true. */
  heedsIfMatch?: boolean;
  /** Each answer is cut off after this many bytes of its body. */
  cutAfter?: number;
  /** It is called before each answer, and may change the rest. */
  before?: (range: string | undefined) => void;
  /** The bytes of all bodies so far. */
  sent?: number;
}

/** Serves what `served` says at the time of each request. */
export function ranged(served: Served): Handler {
  return (request, response) => {
    served.before?.(request.headers.range);
    const { ranges = true, version = "etag", heedsIfMatch = true, cutAfter = Infinity } = served;
    const bytes = Buffer.from(served.content);
    const digest = sha256(bytes);
    const headers: Record<string, string | number> = {
      etag: { etag: `"${digest}"` },
      "weak etag": { etag: 'W/"always the same"' },
      date: { "last-modified": new Date(1000 * parseInt(digest.slice(0, 7), 16)).toUTCString() },
      none: {},
    }[version];
    const wanted = request.headers["if-match"];
    if (heedsIfMatch && wanted !== undefined && wanted !== headers.etag) return void response.writeHead(412).end();
    const range = ranges ? /^bytes=(\d+)-(\d+)$/.exec(request.headers.range ?? "") : null;
    const start = Number(range?.[1] ?? 0);
    if (range && start >= bytes.length) return void response.writeHead(416).end();
    const body = bytes.subarray(start, range ? Number(range[2]) + 1 : undefined);
    if (range) headers["content-range"] = `bytes ${start}-${start + body.length - 1}/${bytes.length}`;
    response.writeHead(range ? 206 : 200, { ...headers, "content-length": body.length });
    served.sent = (served.sent ?? 0) + Math.min(cutAfter, body.length);
    if (cutAfter >= body.length) response.end(body);
    else response.write(body.subarray(0, cutAfter), () => response.socket?.end());
  };
}

type Files = Record<string, string | Uint8Array>;

const PAGE_ENTRIES = 2;
const sha1 = (content: string | Uint8Array) => createHash("sha1").update(content).digest("hex");

/**
 * The dataset `owner/name`. `revisions` may change meanwhile. A file that is not Markdown is on another host, at an
 * address that serves only `uses` requests. With `token`, the dataset is private.
 */
export async function serveHub(revisions: Record<string, Files>, { token = "", uses = Infinity } = {}) {
  const commits = new Map<string, Files>();
  const signed: { content: string | Uint8Array; uses: number }[] = [];
  const fileHost = await serve((request, response) => {
    const address = signed[Number(request.url!.split("=")[1])];
    (address.uses-- > 0 ? ranged(address) : answer(403))(request, response);
  });
  const refusal = (status: number, code: string) => answer(status, { "x-error-code": code });
  const json = (value: unknown, headers = {}) => answer(200, headers, JSON.stringify(value));

  function revision(name: string): Handler {
    const files = revisions[name] ?? commits.get(name);
    if (!files) return refusal(404, "RevisionNotFound");
    const sha = sha1(JSON.stringify(files));
    commits.set(sha, { ...files });
    return json({ id: "owner/name", sha });
  }

  function tree(files: Files, folder: string, url: URL): Handler {
    const prefix = folder && `${folder}/`;
    const below = Object.keys(files).filter((path) => path.startsWith(prefix));
    const paths = [...new Set(below.map((path) => prefix + path.slice(prefix.length).split("/")[0]))];
    if (paths.length === 0) return refusal(404, "EntryNotFound");
    const entries = paths.map((path) => {
      if (!(path in files)) return { type: "directory", path, oid: sha1(path), size: 0 };
      const size = Buffer.byteLength(files[path]);
      const lfs = path.endsWith(".md") ? undefined : { oid: sha256(files[path]), size, pointerSize: 130 };
      return { type: "file", path, oid: sha1(files[path]), size, lfs };
    });
    const start = Number(url.searchParams.get("cursor"));
    const end = start + PAGE_ENTRIES;
    const link = end < entries.length && { link: `<${hub.origin}${url.pathname}?cursor=${end}>; rel="next"` };
    return json(entries.slice(start, end), { ...link });
  }

  function resolve(files: Files, path: string): Handler {
    if (!(path in files)) return refusal(404, "EntryNotFound");
    if (path.endsWith(".md")) return ranged({ content: files[path], ranges: false });
    return answer(302, {
      location: fileHost.url(`/blob?Signature=${signed.push({ content: files[path], uses }) - 1}`),
    });
  }

  function route(url: URL, authorization: string | undefined): Handler {
    const [, repository, kind, name, path = ""] = /^(?:\/api)?\/datasets\/([^/]+\/[^/]+)\/(\w+)\/([^/]+)(?:\/(.*))?$/
      .exec(url.pathname)!
      .map((part) => part && decodeURIComponent(part));
    if (repository !== "owner/name" || (token && authorization !== `Bearer ${token}`))
      return refusal(401, "RepoNotFound");
    if (kind === "revision") return revision(name);
    return kind === "tree" ? tree(commits.get(name)!, path, url) : resolve(commits.get(name)!, path);
  }

  const hub = await serve((request, response) =>
    route(new URL(request.url!, "http://hub"), request.headers.authorization)(request, response),
  );
  return { hub, fileHost };
}
