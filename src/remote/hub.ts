// hf://datasets/OWNER/NAME[@REVISION]/PATH. A snapshot keeps to one commit, whose files never change.
import { Failure, statusFailure, type HttpResponse } from "../download/network/http.js";
import { percentDecoded, publicUrl } from "../download/network/urls.js";
import { aCount, aString, listOf, objectWith, optional } from "../support/shape.js";
import { hubEndpoint, hubToken, isHubOffline } from "../tokenizers/hub/environment.js";
import { tokenAdvice } from "../tokenizers/hub/failures.js";
import { COMMIT } from "../tokenizers/hub/names.js";
import { oddAnswer, send, textOf, withRetries } from "./requests.js";
import { FOLDER, remoteFile, splitPath, type Listing, type ResponseUser, type Service } from "./service.js";
import type { Snapshot } from "./snapshot.js";

/** Only these revisions may be written with bare slashes. In any other, a slash is `%2F`. */
const HUB_PATH =
  /^hf:\/\/datasets\/(\w[\w.-]*\/\w[\w.-]*)(?:@(refs\/convert\/[^/]+|refs\/pr\/\d+|[^/]+))?(?:\/(.*))?$/s;
const LOCATIONS_KEPT = 1000;

interface Place {
  repository: string;
  revision: string;
  /** Empty for the top folder. */
  inside: string;
}

interface TreeEntry {
  type: string;
  path: string;
  oid: string;
  size?: number;
  lfs?: { oid: string };
}

const checkTree = listOf(
  objectWith({
    type: aString,
    path: aString,
    oid: aString,
    size: optional(aCount),
    lfs: optional(objectWith({ oid: aString })),
  }),
);

/** Where the Hub has sent us for a file. It limits how often it may be asked, and its file servers do not. */
const locations = new Map<string, URL>();
/** The folders of commits, by their URLs. A reader outside a job asks for the same one again and again. */
let lastTree: { url: string; listing: Listing | undefined } | undefined;

function placeOf(path: string): Place | undefined {
  const [, repository, revision = "main", inside = ""] = HUB_PATH.exec(path) ?? [];
  if (repository === undefined) return undefined;
  return { repository, revision: revision === "~parquet" ? "refs/convert/parquet" : percentDecoded(revision), inside };
}

/** The token goes to the Hub alone, wherever a redirect or the link to a next page may lead. */
function get<T>(url: URL, headers: Record<string, string>, use: ResponseUser<T>): Promise<T> {
  if (isHubOffline()) throw new Failure("offline", "the network is switched off (HF_HUB_OFFLINE)");
  const token = url.origin === new URL(hubEndpoint()).origin ? hubToken() : undefined;
  const privateHeaders = token === undefined ? undefined : { authorization: `Bearer ${token}` };
  return send(url, { headers, privateHeaders }, (response) => {
    if (response.status !== 200 && response.status !== 206) throw statusFailure(response);
    return use(response);
  });
}

function getJson(url: URL): Promise<{ json: unknown; next: URL | undefined }> {
  return withRetries(() =>
    get(url, {}, async (response) => ({ json: parsed(await textOf(response)), next: nextPage(response) })),
  );
}

function parsed(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw oddAnswer("the JSON that the Hub gives");
  }
}

function nextPage({ header, url }: HttpResponse): URL | undefined {
  const link = /<([^>]+)>\s*;\s*rel="?next\b/.exec(header("link") ?? "")?.[1];
  return link === undefined ? undefined : new URL(link, url);
}

function commitOf({ repository, revision }: Place, snapshot: Snapshot): Promise<string> {
  return snapshot.once(`commit ${repository} ${revision}`, async () => {
    const url = `${hubEndpoint()}/api/datasets/${repository}/revision/${encodeURIComponent(revision)}?expand=sha`;
    const { sha } = ((await getJson(new URL(url))).json ?? {}) as { sha?: unknown };
    if (typeof sha !== "string" || !COMMIT.test(sha)) throw oddAnswer("the commit of a dataset");
    return sha;
  });
}

async function treeAt(url: string, commit: string): Promise<Listing | undefined> {
  const listing: Listing = [];
  let page: URL | undefined = new URL(url);
  while (page) {
    const answer: Awaited<ReturnType<typeof getJson>> | undefined = await getJson(page).catch((error: unknown) => {
      if (error instanceof Failure && error.kind === "not-found" && listing.length === 0) return undefined;
      throw error;
    });
    if (!answer) return undefined;
    if (checkTree(answer.json, "") !== undefined) throw oddAnswer("a list of files");
    for (const { type, path, oid, size = 0, lfs } of answer.json as TreeEntry[]) {
      const file = type === "file" ? { ...remoteFile(size, lfs?.oid ?? oid), revision: commit } : FOLDER;
      listing.push([splitPath(path)[1], file]);
    }
    page = answer.next;
  }
  return listing;
}

export const hub: Service = {
  async status(path, snapshot) {
    const place = placeOf(path);
    if (!place) return undefined;
    if (place.inside === "") return commitOf(place, snapshot).then(() => FOLDER);
    const [folder, name] = splitPath(path);
    return (await snapshot.list(hub, folder))?.find(([each]) => each === name)?.[1];
  },

  async list(folder, snapshot) {
    const place = placeOf(folder);
    if (!place) return undefined;
    const commit = await commitOf(place, snapshot);
    const inside = place.inside && `/${encodeURIComponent(place.inside)}`;
    const url = `${hubEndpoint()}/api/datasets/${place.repository}/tree/${commit}${inside}`;
    const tree = lastTree?.url === url ? lastTree : { url, listing: await treeAt(url, commit) };
    lastTree = tree;
    return tree.listing;
  },

  async fetch(path, { revision: commit }, range, use) {
    const { repository, inside } = placeOf(path)!;
    const file = inside.split("/").map(encodeURIComponent).join("/");
    const url = `${hubEndpoint()}/datasets/${repository}/resolve/${commit}/${file}`;
    const known = locations.get(url);
    try {
      return await get(known ?? new URL(url), range === undefined ? {} : { range }, (response) => {
        if (locations.size >= LOCATIONS_KEPT) locations.clear();
        locations.set(url, response.url);
        return use(response);
      });
    } catch (error) {
      if (!known || !(error instanceof Failure) || error.details.status === undefined) throw error;
      // The address was signed for a while only.
      locations.delete(url);
      throw new Failure(error.kind, error.message, { ...error.details, retry: true });
    }
  },

  advise(status, serverCode, path) {
    const { repository, revision } = placeOf(path)!;
    const page = publicUrl(`${hubEndpoint()}/datasets/${repository}`);
    if (serverCode === "GatedRepo") return `The dataset is gated. Ask for access at ${page}. ${tokenAdvice()}`;
    if (serverCode === "RevisionNotFound")
      return `The dataset has no revision "${revision}". Give a branch, a tag or a commit that ${page} lists.`;
    // To someone who may not see it, a private dataset looks the same as one that does not exist.
    if (status === 401 || status === 403 || status === 404)
      return `There is no such dataset, or it is private. Check the name. ${tokenAdvice()}`;
    return undefined;
  },
};
