// Kaggle's API gives a data set or a competition as one zip file, by a redirect to storage on another host.
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { InputError, UsageError } from "../../support/errors.js";
import { resolvePath } from "../../support/files.js";
import { showValue } from "../../support/format.js";
import { readTypedText } from "../typed-text.js";
import { basicAuthorization } from "./http.js";
import type { Resource } from "../resource.js";

const SLUG = String.raw`\w[\w.-]*`;
const NAME = new RegExp(`^(${SLUG})(?:/(${SLUG})(?:/versions/(\\d+))?)?$`);

export const KAGGLE_ADVICE =
  "The first of these counts: KAGGLE_API_TOKEN, ~/.kaggle/access_token, KAGGLE_USERNAME with KAGGLE_KEY, and " +
  "~/.kaggle/kaggle.json. " +
  "For a competition, first accept its rules on Kaggle's site.";

export function kaggleResource(name: string, apiUrl = "https://www.kaggle.com/api/v1"): Resource {
  const [, first, dataset, version] = NAME.exec(name) ?? [];
  if (!first || typeof name !== "string") {
    throw new UsageError(
      `${showValue(name)} is not a name on Kaggle. Give a competition, such as "titanic", or a data set, ` +
        'as "owner/name" or "owner/name/versions/2".',
    );
  }
  const path = dataset ? `datasets/download/${first}/${dataset}` : `competitions/data/download-all/${first}`;
  const authorization = findAuthorization();
  return {
    url: `${apiUrl.replace(/\/+$/, "")}/${path}${version ? `?dataset_version_number=${version}` : ""}`,
    manualNames: [`${dataset ?? first}.zip`],
    // Public data sets need no credentials.
    headers: authorization ? { authorization } : {},
  };
}

/** In the order of Kaggle's own client: any token comes before a user's name and key. */
function findAuthorization(): string | undefined {
  const token = findToken();
  if (token) return `Bearer ${token}`;
  const [user, key] = [process.env.KAGGLE_USERNAME?.trim(), process.env.KAGGLE_KEY?.trim()];
  if (user && key) return basicAuthorization(user, key);
  const file = configFolders()
    .map((folder) => join(folder, "kaggle.json"))
    .find((path) => existsSync(path));
  return file && fromKaggleJson(file, user, key);
}

function findToken(): string | undefined {
  const { KAGGLE_KERNEL_RUN_TYPE, KAGGLE_DATA_PROXY_URL, KAGGLE_API_V1_TOKEN, KAGGLE_API_TOKEN } = process.env;
  const isInNotebook = KAGGLE_KERNEL_RUN_TYPE !== undefined && KAGGLE_DATA_PROXY_URL !== undefined;
  const ofNotebook = isInNotebook && KAGGLE_API_V1_TOKEN ? tokenIn(KAGGLE_API_V1_TOKEN) : "";
  if (ofNotebook) return ofNotebook;
  const given = KAGGLE_API_TOKEN?.trim();
  if (given) return existsSync(resolvePath(given)) ? tokenIn(resolvePath(given)) : given;
  for (const folder of [join(homedir(), ".kaggle"), ...configFolders()]) {
    const saved = tokenIn(join(folder, "access_token")) || tokenIn(join(folder, "access_token.txt"));
    if (saved) return saved;
  }
  return undefined;
}

/** Empty if there is no such file. */
function tokenIn(file: string): string {
  return readTypedText(file).trim();
}

function configFolders(): string[] {
  const { KAGGLE_CONFIG_DIR, XDG_CONFIG_HOME } = process.env;
  if (KAGGLE_CONFIG_DIR) return [resolvePath(KAGGLE_CONFIG_DIR)];
  return [join(homedir(), ".kaggle"), join(XDG_CONFIG_HOME || join(homedir(), ".config"), "kaggle")];
}

/** A user or a key from the environment takes the place of the file's. */
function fromKaggleJson(file: string, givenUser: string | undefined, givenKey: string | undefined): string {
  const text = readTypedText(file);
  try {
    const saved = JSON.parse(text) as Record<string, unknown>;
    const [user, key] = [givenUser || saved.username, givenKey || saved.key];
    if (typeof user === "string" && typeof key === "string") return basicAuthorization(user, key);
  } catch {
    // The parser's message would quote the key.
  }
  throw new InputError(
    { file },
    'expected {"username": "...", "key": "..."}. Get a new file from your Kaggle settings.',
  );
}
