// Fetches a model's tokenizer from the Hugging Face Hub.
//
//   const { files, commit } = await fetchHubTokenizer("openai-community/gpt2", { downloads });
//   readFileSync(files["tokenizer.json"]);
//
// One request gives the revision's commit and its list of files, and each file is then fetched from that commit. The
// list is cached like any download, so a name keeps meaning the same commit, and a second call makes no request.
import { readFileSync, rmSync } from "node:fs";
import type { DownloadManager } from "../download/download-manager.js";
import { DownloadError } from "../download/errors.js";
import type { Fetcher, FileRequest } from "../download/fetcher.js";
import { currentSession } from "../support/session.js";
import { cachedCommit, cachedFile, isKnownToBeMissing } from "./hub/cache.js";
import { hubEndpoint, hubToken, isHubOffline } from "./hub/environment.js";
import { explainHubFailure } from "./hub/failures.js";
import { COMMIT, type HubName, parseHubName } from "./hub/names.js";
import { SETTINGS_FILES, TOKENIZER_JSON } from "./model-files.js";

export { isHubName } from "./hub/names.js";

const SENTENCEPIECE_MODELS = ["spiece.model", "tokenizer.model", "sentencepiece.bpe.model"];

interface HubTokenizer {
  /** The local path of each file, by its name in the model. The path itself may end in another name. */
  files: Record<string, string>;
  commit: string;
}

/** A commit, and the names of the files that we want of it. */
interface Listing {
  commit: string;
  fileNames: string[];
}

/** `name` is `owner/model` or `owner/model@revision`. */
export async function fetchHubTokenizer(name: string, options: { downloads: DownloadManager }): Promise<HubTokenizer> {
  const model = parseHubName(name);
  const hub = new HubModel(model, await options.downloads.loadFetcher());
  try {
    return await hub.fetchTokenizer();
  } catch (error) {
    throw error instanceof DownloadError ? explainHubFailure(model, error) : error;
  }
}

class HubModel {
  constructor(
    readonly name: HubName,
    readonly fetcher: Fetcher,
  ) {}

  async fetchTokenizer(): Promise<HubTokenizer> {
    const { commit, fileNames } = await this.#findListing();
    const files: Record<string, string> = {};
    for (const fileName of fileNames) files[fileName] = await this.#fetchFile(commit, fileName);
    return { files, commit };
  }

  /** `forceDownload` asks for fresh files, so it passes over Hugging Face's cache as it does over ours. */
  get #usesSharedCache(): boolean {
    return !this.fetcher.options.forceDownload;
  }

  /** Looks in our cache, then in Hugging Face's, and then asks the Hub. */
  async #findListing(): Promise<Listing> {
    try {
      return await this.#fetchListing({ cacheOnly: true });
    } catch (error) {
      if (!isOfflineError(error)) throw error;
    }
    const cached = this.#usesSharedCache ? listSharedCache(this.name) : undefined;
    if (cached?.unknown.length === 0) return cached;
    try {
      return await this.#fetchListing({ cacheOnly: false });
    } catch (error) {
      if (!cached || !isOfflineError(error)) throw error;
      this.fetcher.notice(
        `Using ${this.name.text} from Hugging Face's cache, which lacks ${cached.unknown.join(", ")}. ` +
          "If the model has any of those, its special tokens may differ. Run once with the network to be sure.",
      );
      return cached;
    }
  }

  async #fetchListing({ cacheOnly }: { cacheOnly: boolean }): Promise<Listing> {
    const { repository, revision } = this.name;
    const request = this.#request(`api/models/${repository}/revision/${encodeURIComponent(revision)}`);
    const path = await this.fetcher.fetchListing({ ...request, cacheOnly: cacheOnly || request.cacheOnly });
    try {
      return parseListing(readFileSync(path, "utf8"), this.name, request.url);
    } catch (error) {
      // An answer that is of no use is not kept, so that the next call asks again.
      rmSync(path, { force: true });
      throw error;
    }
  }

  async #fetchFile(commit: string, fileName: string): Promise<string> {
    const path = this.#usesSharedCache ? cachedFile(this.name, commit, fileName) : undefined;
    if (path === undefined) {
      return this.fetcher.fetch(this.#request(`${this.name.repository}/resolve/${commit}/${fileName}`));
    }
    currentSession().dependsOn(path);
    return path;
  }

  #request(path: string): FileRequest {
    const token = hubToken();
    return {
      url: `${hubEndpoint()}/${path}`,
      // The download manager sends these to the URL's own origin only, and stores them nowhere.
      headers: token === undefined ? {} : { authorization: `Bearer ${token}` },
      relativeDownloadDir: `huggingface/${this.name.repository.replace("/", "--")}`,
      fromService: true,
      cacheOnly: isHubOffline(),
    };
  }
}

function isOfflineError(error: unknown): boolean {
  return error instanceof DownloadError && error.kind === "offline";
}

/** Those of a model's files that make up its tokenizer, the vocabulary first. Undefined if it has no vocabulary. */
function chooseFiles(exists: (fileName: string) => boolean): string[] | undefined {
  const vocabularies = exists(TOKENIZER_JSON) ? [TOKENIZER_JSON] : SENTENCEPIECE_MODELS.filter(exists);
  return vocabularies.length > 0 ? [...vocabularies, ...SETTINGS_FILES.filter(exists)] : undefined;
}

/** The Hub's answer has the form `{ "sha": "607a…", "siblings": [{ "rfilename": "config.json" }] }`. */
function parseListing(text: string, name: HubName, url: string): Listing {
  const { sha: commit, siblings } = parseObject(text);
  const isCommit = typeof commit === "string" && COMMIT.test(commit);
  if (!isCommit || !Array.isArray(siblings) || (COMMIT.test(name.revision) && commit !== name.revision)) {
    const message = "The server's answer is not that revision's list of files. Check HF_ENDPOINT, or try again later.";
    throw new DownloadError(message, { kind: "content", url });
  }
  const present = new Set(siblings.map((sibling: { rfilename?: unknown } | null) => sibling?.rfilename));
  const fileNames = chooseFiles((fileName) => present.has(fileName));
  if (fileNames) return { commit, fileNames };
  throw new DownloadError(
    `The model has no ${TOKENIZER_JSON} and no SentencePiece model (${SENTENCEPIECE_MODELS.join(", ")}). ` +
      "Name the model that it is based on, or save its tokenizer with transformers' save_pretrained and give that folder.",
    { kind: "not-found", url },
  );
}

function parseObject(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    return {};
  }
}

/**
 * What Hugging Face's cache holds of the tokenizer. It has only the files that some program asked for, so `unknown`
 * lists those that it neither has nor knows to be missing.
 */
function listSharedCache(name: HubName): (Listing & { unknown: string[] }) | undefined {
  const commit = cachedCommit(name);
  if (commit === undefined) return undefined;
  const isCached = (fileName: string): boolean => cachedFile(name, commit, fileName) !== undefined;
  const isUnknown = (fileName: string): boolean => !isCached(fileName) && !isKnownToBeMissing(name, commit, fileName);
  const fileNames = chooseFiles(isCached);
  // A SentencePiece model may give other ids than the same model's tokenizer.json, so it cannot stand in for that.
  if (!fileNames || isUnknown(TOKENIZER_JSON)) return undefined;
  return { commit, fileNames, unknown: SETTINGS_FILES.filter(isUnknown) };
}
