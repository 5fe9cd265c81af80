// Kaggle's API gives a data set or a competition as one zip file, by a redirect to storage on another host.
import { homedir } from "node:os";
import { join } from "node:path";
import { InputError, UsageError } from "../../support/errors.js";
import { readTextIfPresent, resolvePath } from "../../support/files.js";
import { showValue } from "../../support/format.js";
import { basicAuthorization } from "./http.js";
import type { Resource } from "../resource.js";

const SLUG = String.raw`\w[\w.-]*`;
const NAME = new RegExp(`^(${SLUG})(?:/(${SLUG})(?:/versions/(\\d+))?)?$`);

export const KAGGLE_ADVICE =
  "Kaggle takes KAGGLE_API_TOKEN, or KAGGLE_USERNAME and KAGGLE_KEY, or ~/.kaggle/kaggle.json. " +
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

function findAuthorization(): string | undefined {
  const { KAGGLE_API_TOKEN: token, KAGGLE_USERNAME: user, KAGGLE_KEY: key, KAGGLE_CONFIG_DIR: chosen } = process.env;
  if (token) return `Bearer ${token.trim()}`;
  if (user && key) return basicAuthorization(user.trim(), key.trim());
  const folders = chosen
    ? [resolvePath(chosen)]
    : [join(homedir(), ".kaggle"), join(process.env.XDG_CONFIG_HOME || join(homedir(), ".config"), "kaggle")];
  for (const folder of folders) {
    const saved = readTextIfPresent(join(folder, "access_token"))?.trim();
    if (saved) return `Bearer ${saved}`;
    const file = join(folder, "kaggle.json");
    const text = readTextIfPresent(file);
    if (text !== undefined) return fromKaggleJson(text, file);
  }
  return undefined;
}

function fromKaggleJson(text: string, file: string): string {
  try {
    const { username, key } = JSON.parse(text.trim()) as Record<string, unknown>;
    if (typeof username === "string" && typeof key === "string") return basicAuthorization(username, key);
  } catch {
    // The parser's message would quote the key.
  }
  throw new InputError(
    { file },
    'expected {"username": "...", "key": "..."}. Get a new file from your Kaggle settings.',
  );
}
