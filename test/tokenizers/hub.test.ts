import { readFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import type { DownloadManagerOptions } from "../../src/download/download-manager.js";
import { DownloadError } from "../../src/download/errors.js";
import { UsageError } from "../../src/support/errors.js";
import { fetchHubTokenizer, isHubName } from "../../src/tokenizers/hub.js";
import { contents, failure, manager } from "../download/support.js";
import { type Routes, answer, serve } from "../http-server.js";
import { scratch, writeFiles } from "../scratch.js";

const OLD = "a".repeat(40);
const NEW = "b".repeat(40);
const TOKEN = "hf_madeUpForThisTest";
const FILES = { "tokenizer.json": "the tokenizer", "config.json": "the config" };
const OPTIONAL = ["tokenizer_config.json", "special_tokens_map.json", "added_tokens.json", "chat_template.jinja"];

let home: string;
beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/^(HF_|HUGGING|TRANSFORMERS_)/.test(name)) vi.stubEnv(name, "");
  home = scratch();
  vi.stubEnv("HF_HOME", home);
});
afterEach(() => vi.unstubAllEnvs());

/** The routes by which the Hub serves one commit of the model `acme/tiny`. */
function published(files: Record<string, string>, commit = OLD, revision = "main"): Routes {
  const listing = JSON.stringify({ sha: commit, siblings: Object.keys(files).map((rfilename) => ({ rfilename })) });
  const routes: Routes = { [`/api/models/acme/tiny/revision/${revision}`]: listing };
  for (const [name, content] of Object.entries(files)) routes[`/acme/tiny/resolve/${commit}/${name}`] = content;
  return routes;
}

async function startHub(routes: Routes) {
  const hub = await serve(routes);
  vi.stubEnv("HF_ENDPOINT", `${hub.origin}/`);
  return hub;
}

/** The commit, and the content of each file. */
async function fetched(name: string, options: Partial<DownloadManagerOptions> = {}) {
  const { files, commit } = await fetchHubTokenizer(name, { downloads: manager(options) });
  const texts = Object.entries(files).map(([fileName, path]) => [fileName, readFileSync(path, "utf8")]);
  return { commit, files: Object.fromEntries(texts) };
}

function fillSharedCache(cache: string, files: Record<string, string>, missing: string[]) {
  const folder = join(cache, "models--acme--tiny");
  writeFiles(folder, { "refs/main": OLD });
  writeFiles(join(folder, "snapshots", OLD), files);
  writeFiles(join(folder, ".no_exist", OLD), Object.fromEntries(missing.map((name) => [name, ""])));
}

test("tells a model's name from a path", async () => {
  const names = ["openai-community/gpt2", "Qwen/Qwen2.5-0.5B@v1.0", "a/b@refs/pr/1", `a/b@${OLD}`];
  expect(names.filter(isHubName)).toEqual(names);
  const paths = ["gpt2", "./a", "../a", "/a/b", "a/b/c", "a/b/", "a\\b", "~/a", "a/tokenizer.json", "a/spiece.model"];
  const malformed = ["", "a/b@", "a/b@../c", "a/b@c/..", "a/b?c", "a/b c", "a--b/c", "a/b\n", "https://a/b"];
  expect([...paths, ...malformed].filter(isHubName)).toEqual([]);
  await expect(fetched("gpt2")).rejects.toThrow(/"gpt2" is not the name of a model.*"owner\/model"/);
});

test("fetches the tokenizer's files and no others, once, and keeps to that commit", async () => {
  const wanted = { ...FILES, ...Object.fromEntries(OPTIONAL.map((name) => [name, `the ${name}`])) };
  const routes = published({ ...wanted, "spiece.model": "", "model.safetensors": "", "onnx/tokenizer.json": "" });
  const hub = await startHub(routes);
  const downloadDir = scratch();
  expect(await fetched("acme/tiny", { downloadDir })).toEqual({ commit: OLD, files: wanted });
  expect(hub.requests).toHaveLength(7);

  Object.assign(routes, published({ "tokenizer.json": "newer" }, NEW));
  expect(await fetched("acme/tiny", { downloadDir })).toEqual({ commit: OLD, files: wanted });
  expect(await fetched("acme/tiny@main", { downloadDir, offline: true })).toEqual({ commit: OLD, files: wanted });
  expect(hub.requests).toHaveLength(7);
  const forced = await fetched("acme/tiny", { downloadDir, forceDownload: true });
  expect(forced).toEqual({ commit: NEW, files: { "tokenizer.json": "newer" } });
});

test.each(["spiece.model", "tokenizer.model", "sentencepiece.bpe.model"])("falls back on %s", async (name) => {
  await startHub(published({ [name]: "pieces", "vocab.txt": "" }, NEW, "refs%2Fpr%2F1"));
  expect(await fetched("acme/tiny@refs/pr/1")).toEqual({ commit: NEW, files: { [name]: "pieces" } });
});

test("does not take a file of the same name from the manual folder", async () => {
  await startHub(published(FILES));
  const manualDir = scratch({ "config.json": "a corpus's", main: "" });
  expect((await fetched("acme/tiny", { manualDir })).files).toEqual(FILES);
});

test.each(["HF_TOKEN", "the token file"])("sends %s to the Hub alone, and stores it nowhere", async (place) => {
  if (place === "HF_TOKEN") vi.stubEnv("HF_TOKEN", TOKEN);
  writeFiles(home, { token: place === "HF_TOKEN" ? "hf_other" : `${TOKEN}\n` });
  const storage = await serve({ "/blob": FILES["tokenizer.json"] });
  const redirect = answer(302, { location: storage.url("/blob") });
  const hub = await startHub({ ...published(FILES), [`/acme/tiny/resolve/${OLD}/tokenizer.json`]: redirect });
  const downloadDir = scratch();
  const reports: unknown[] = [];
  const report = (item: unknown) => void reports.push(item);
  expect((await fetched("acme/tiny", { downloadDir, onProgress: report, onNotice: report })).files).toEqual(FILES);
  expect(hub.requests.map(({ headers }) => headers.authorization)).toEqual(Array(3).fill(`Bearer ${TOKEN}`));
  expect(storage.requests).toHaveLength(1);
  expect(JSON.stringify([storage.requests, contents(downloadDir), reports])).not.toContain(TOKEN);
});

test("refuses a malformed token or endpoint without showing it", async () => {
  await startHub({});
  vi.stubEnv("HF_TOKEN", `${TOKEN} more`);
  const error = await failure(fetched("acme/tiny"));
  expect(error).toBeInstanceOf(UsageError);
  expect(error.message).toMatch(/^The variable HF_TOKEN is not an access token/);
  expect(error.message).not.toContain(TOKEN);
  vi.stubEnv("HF_TOKEN", "");
  vi.stubEnv("HF_ENDPOINT", "127.0.0.1");
  await expect(fetched("acme/tiny")).rejects.toThrow(/HF_ENDPOINT is not a server's URL/);
});

const LISTING = "/api/models/acme/tiny/revision/v2";
const FILE = `/acme/tiny/resolve/${OLD}/tokenizer.json`;
const coded = (status: number, code: string) => answer(status, { "x-error-code": code });

test.each([
  ["a gated model", { [FILE]: coded(401, "GatedRepo") }, "denied", /is gated\. Ask for access at http.*\/acme\/tiny\./],
  ["a gated model on a mirror", { [FILE]: 403 }, "denied", /403 Forbidden.*may be gated or private/],
  ["a private model", { [LISTING]: 401 }, "denied", /no such model, or it is private/],
  ["a missing model", { [LISTING]: coded(404, "RepoNotFound") }, "not-found", /no such model, or it is private/],
  ["a missing revision", { [LISTING]: coded(404, "RevisionNotFound") }, "not-found", /has no revision "v2"/],
  ["a bare 404", { [LISTING]: 404 }, "not-found", /no such model or revision/],
  ["no tokenizer", published({ "vocab.txt": "" }, OLD, "v2"), "not-found", /no tokenizer\.json and no SentencePiece/],
  ["a web page", { [LISTING]: "<html><title>Log in</title>" }, "content", /an HTML page \("Log in"\)/],
  ["a wrong answer", { [LISTING]: '{"sha": "../x", "siblings": []}' }, "content", /not that revision's list of files/],
  ["an outage", { [FILE]: 503 }, "server", /503 Service Unavailable/],
])("explains %s, and tries again the next time", async (_, faults, kind, message) => {
  vi.stubEnv("HF_TOKEN", TOKEN);
  const routes = { ...published(FILES, OLD, "v2"), ...faults };
  await startHub(routes);
  const options = { downloadDir: scratch(), retries: 0 };
  const error = await failure(fetched("acme/tiny@v2", options));
  expect(error).toBeInstanceOf(DownloadError);
  expect(error.kind).toBe(kind);
  expect(error.message).toMatch(/^Cannot fetch the tokenizer of acme\/tiny@v2 /);
  expect(error.message).toMatch(message);
  expect(error.stack + JSON.stringify(error)).not.toContain(TOKEN);

  Object.assign(routes, published(FILES, OLD, "v2"));
  expect((await fetched("acme/tiny@v2", options)).files).toEqual(FILES);
});

test("says whether a token was sent", async () => {
  await startHub({ [LISTING]: 401 });
  await expect(fetched("acme/tiny@v2")).rejects.toThrow(/set HF_TOKEN/);
  vi.stubEnv("HF_TOKEN", TOKEN);
  await expect(fetched("acme/tiny@v2")).rejects.toThrow(/An access token was sent/);
});

test("makes no request under any of the offline switches", async () => {
  const hub = await startHub(published(FILES));
  vi.stubEnv("T2T_OFFLINE", "1");
  for (const offline of [true, undefined]) {
    await expect(fetched("acme/tiny", { offline })).rejects.toThrow(/switched off \(T2T_OFFLINE or the offline option/);
  }
  vi.stubEnv("HF_HUB_OFFLINE", "YES");
  const error = await failure(fetched("acme/tiny"));
  expect(error.kind).toBe("offline");
  expect(error.message).toContain(`(HF_HUB_OFFLINE), and its files are not all in the download folder or in ${home}`);
  expect(hub.requests).toEqual([]);
});

test.each(["HF_HOME", "HF_HUB_CACHE"])("uses the cache in %s with no request", async (variable) => {
  const hub = await startHub(published({ "tokenizer.json": "newer" }, NEW));
  const cache = variable === "HF_HOME" ? join(home, "hub") : scratch();
  if (variable === "HF_HUB_CACHE") vi.stubEnv("HF_HUB_CACHE", cache);
  fillSharedCache(cache, FILES, OPTIONAL);
  expect(await fetched("acme/tiny")).toEqual({ commit: OLD, files: FILES });
  expect(await fetched(`acme/tiny@${OLD}`)).toEqual({ commit: OLD, files: FILES });
  expect(hub.requests).toEqual([]);
  expect((await fetched("acme/tiny", { forceDownload: true })).commit).toBe(NEW);
});

test("completes a partly filled cache from the same commit, and never mixes two", async () => {
  const routes = published(FILES);
  const hub = await startHub(routes);
  fillSharedCache(join(home, "hub"), { "tokenizer.json": "cached" }, []);
  expect((await fetched("acme/tiny")).files).toEqual({ ...FILES, "tokenizer.json": "cached" });
  expect(hub.requests).toHaveLength(2);
  Object.assign(routes, published(FILES, NEW));
  expect(await fetched("acme/tiny")).toEqual({ commit: NEW, files: FILES });
});

test("offline, uses a partly filled cache with a notice, unless it may lack a tokenizer.json", async () => {
  await startHub({});
  const notices: string[] = [];
  const options = { offline: true, onNotice: (message: string) => void notices.push(message) };
  fillSharedCache(join(home, "hub"), { "spiece.model": "pieces" }, OPTIONAL);
  expect((await failure(fetched("acme/tiny", options))).kind).toBe("offline");
  fillSharedCache(join(home, "hub"), {}, ["tokenizer.json"]);
  expect((await fetched("acme/tiny", options)).files).toEqual({ "spiece.model": "pieces" });
  expect(notices).toEqual([expect.stringMatching(/Hugging Face's cache, which lacks config\.json\./)]);
});
