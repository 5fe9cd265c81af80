import { afterEach, expect, test, vi } from "vitest";
import { zip } from "../archives.js";
import { answer, serve } from "../http-server.js";
import { scratch } from "../scratch.js";
import { contents, failure, manager } from "./support.js";

const FILES = { "train.csv": "a,b" };
const BASIC = `Basic ${btoa("ann:s3cret")}`;

afterEach(() => vi.unstubAllEnvs());

async function kaggle(env: Record<string, string> = {}, files: Record<string, string | Buffer> = {}) {
  const home = scratch(files);
  for (const name of Object.keys(process.env)) if (/^(KAGGLE|XDG)_/.test(name)) vi.stubEnv(name, undefined);
  for (const [name, value] of Object.entries({ HOME: "~", USERPROFILE: "~", ...env })) {
    vi.stubEnv(name, value.replace("~", home));
  }
  const storage = await serve({ "/archive.zip": zip(FILES) });
  const redirect = answer(302, { location: storage.url("/archive.zip?X-Goog-Signature=1") });
  const api = await serve({
    "/api/v1/datasets/download/ann/words": redirect,
    "/api/v1/competitions/data/download-all/titanic": redirect,
    "/api/v1/competitions/data/download-all/closed": 403,
  });
  return { api, storage, downloads: manager({ kaggleApiUrl: api.url("/api/v1/") }) };
}

test("fetches competitions, data sets and versions, once each", async () => {
  const { api, downloads } = await kaggle();
  for (const name of ["titanic", "ann/words", "ann/words/versions/2", "titanic"]) {
    expect(contents(await downloads.downloadKaggleData(name))).toEqual(FILES);
  }
  expect(api.requests.map(({ path }) => path.split("/").at(-1))).toEqual([
    "titanic",
    "words",
    "words?dataset_version_number=2",
  ]);
  expect(api.requests[0].headers.authorization).toBeUndefined();
});

const LOGIN = { KAGGLE_USERNAME: "ann", KAGGLE_KEY: "s3cret" };
const LOGIN_JSON = '{"username": "ann", "key": "s3cret"}';
const NOTEBOOK = { KAGGLE_KERNEL_RUN_TYPE: "Batch", KAGGLE_DATA_PROXY_URL: "set", KAGGLE_API_V1_TOKEN: "~/mine" };

test.each([
  [LOGIN, { ".kaggle/kaggle.json": "unused" }, BASIC],
  [{}, { ".kaggle/kaggle.json": `\uFEFF${LOGIN_JSON}` }, BASIC],
  [{}, { ".config/kaggle/kaggle.json": LOGIN_JSON }, BASIC],
  [{ KAGGLE_CONFIG_DIR: "~/k" }, { "k/kaggle.json": LOGIN_JSON, ".kaggle/kaggle.json": "unused" }, BASIC],
  [{ KAGGLE_KEY: "s3cret" }, { ".kaggle/kaggle.json": '{"username": "ann", "key": "old"}' }, BASIC],
  [{ KAGGLE_API_TOKEN: "t" }, { ".kaggle/access_token": "unused" }, "Bearer t"],
  [{ KAGGLE_API_TOKEN: "~/mine" }, { mine: "t\n" }, "Bearer t"],
  [{ KAGGLE_API_TOKEN: "~/mine", ...LOGIN }, { mine: "\n" }, BASIC],
  [{ KAGGLE_API_TOKEN: "unused", ...NOTEBOOK }, { mine: "t" }, "Bearer t"],
  [{ KAGGLE_API_TOKEN: "t", KAGGLE_API_V1_TOKEN: "~/mine" }, { mine: "unused" }, "Bearer t"],
  [LOGIN, { ".kaggle/access_token": "t\n", ".kaggle/access_token.txt": "unused" }, "Bearer t"],
  [LOGIN, { ".kaggle/access_token": "", ".kaggle/access_token.txt": "t" }, "Bearer t"],
  [{}, { ".kaggle/access_token.txt": Buffer.from("\uFEFFt\r\n", "utf16le") }, "Bearer t"],
  [{ KAGGLE_CONFIG_DIR: "~/k" }, { "k/kaggle.json": "unused", ".kaggle/access_token": "t" }, "Bearer t"],
  [{ KAGGLE_CONFIG_DIR: "~/k" }, { "k/access_token": "t" }, "Bearer t"],
])("sends credentials to the API and not to the storage (%#)", async (env, config, expected) => {
  const { api, storage, downloads } = await kaggle(env, config);
  await downloads.downloadKaggleData("titanic");
  expect([api, storage].map(({ requests }) => requests[0].headers.authorization)).toEqual([expected, undefined]);
});

test("says what is wrong, without the key", async () => {
  const { downloads } = await kaggle();
  expect(await failure(downloads.downloadKaggleData("closed"))).toMatchObject({
    kind: "denied",
    message: expect.stringContaining("accept its rules"),
  });
  await expect(downloads.downloadKaggleData("../x")).rejects.toThrow("not a name on Kaggle");
  const broken = await kaggle({}, { ".kaggle/kaggle.json": '{"key": s3cret}' });
  expect((await failure(broken.downloads.downloadKaggleData("titanic"))).message).toMatch(
    /^(?!.*s3cret).*kaggle\.json: expected/,
  );
});

test("takes the zip file from manualDir", async () => {
  const { api } = await kaggle();
  const downloads = manager({
    kaggleApiUrl: api.origin,
    offline: true,
    manualDir: scratch({ "words.zip": zip(FILES) }),
  });
  expect(contents(await downloads.downloadKaggleData("ann/words"))).toEqual(FILES);
});
