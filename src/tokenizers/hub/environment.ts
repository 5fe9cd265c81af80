// The environment variables that Hugging Face's own libraries obey.
import { homedir } from "node:os";
import { join } from "node:path";
import { UsageError } from "../../support/errors.js";
import { readTextIfPresent, resolvePath } from "../../support/files.js";

/** The value of the first of these variables that is set and not empty. */
function variable(...names: string[]): string | undefined {
  return names.map((name) => process.env[name]?.trim()).find(Boolean);
}

function isTrue(value: string | undefined): boolean {
  return /^(1|on|yes|true)$/i.test(value ?? "");
}

function homeFolder(): string {
  const caches = variable("XDG_CACHE_HOME") ?? join(homedir(), ".cache");
  return resolvePath(variable("HF_HOME") ?? join(caches, "huggingface"));
}

export function hubCacheFolder(): string {
  return resolvePath(variable("HF_HUB_CACHE", "HUGGINGFACE_HUB_CACHE") ?? join(homeFolder(), "hub"));
}

export function isHubOffline(): boolean {
  return isTrue(variable("HF_HUB_OFFLINE", "TRANSFORMERS_OFFLINE"));
}

/** The Hub's URL, with no slash at its end. */
export function hubEndpoint(): string {
  const endpoint = variable("HF_ENDPOINT") ?? "https://huggingface.co";
  if (/^https?:\/\/[^?#]+$/i.test(endpoint) && URL.canParse(endpoint)) return endpoint.replace(/\/+$/, "");
  throw new UsageError("The variable HF_ENDPOINT is not a server's URL. Give it the form https://host, or unset it.");
}

/** The user's access token, from HF_TOKEN or from the file that `hf auth login` writes. */
export function hubToken(): string | undefined {
  if (isTrue(variable("HF_HUB_DISABLE_IMPLICIT_TOKEN"))) return undefined;
  const given = variable("HF_TOKEN", "HUGGING_FACE_HUB_TOKEN");
  if (given !== undefined) return checkToken(given, "The variable HF_TOKEN");
  const path = resolvePath(variable("HF_TOKEN_PATH") ?? join(homeFolder(), "token"));
  const saved = readTextIfPresent(path)?.trim();
  return saved ? checkToken(saved, path) : undefined;
}

function checkToken(token: string, place: string): string {
  if (/^[\x21-\x7e]+$/.test(token)) return token;
  throw new UsageError(
    `${place} is not an access token: it has spaces or unusual characters. Put only the token in it.`,
  );
}
