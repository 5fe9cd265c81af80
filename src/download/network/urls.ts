import { createHash } from "node:crypto";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../../support/errors.js";
import { withoutForbidden } from "../../support/files.js";

const SECRET_PARAMETER =
  /([?&](?:[^=&#]*(?:token|secret|signature|credential|password|api[-_]?key|access[-_]?key)[^=&#]*|key|sig|auth|pwd|jwt)=)[^&#]*/gi;
const EXTENSION = /(?:\.tar)?\.[a-z0-9]{1,8}$/i;
/** Windows' paths are short, so no name in the cache passes 64 characters, not even that of `.NAME.part.lock`. */
const LONGEST_NAME = 53;
const LONGEST_STEM = 40;

/** A URL as it may be shown or stored: no user, no password, and no value of a parameter that looks like a secret. */
export function publicUrl(url: string): string {
  // A password with a bare "/" or "#" makes a URL unparsable, and must not be shown in the error about that.
  const userInfo = URL.canParse(url) ? /^(\s*[a-z][\w+.-]*:\/\/)[^/?#]*@/i : /^(\s*[a-z][\w+.-]*:\/\/).*@/is;
  return url.replace(userInfo, "$1").replace(SECRET_PARAMETER, "$1***");
}

/** As `publicUrl`, but URLs that differ only in a hidden parameter stay apart. */
export function pinKeyOf(url: string): string {
  const shown = publicUrl(url);
  const query = /\?[^#]*/.exec(url)?.[0] ?? "";
  return shown.includes(query) ? shown : `${shown}#${shortHash(query)}`;
}

function shortHash(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 16);
}

export function parseHttpUrl(url: string): URL {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  if (parsed?.protocol === "http:" || parsed?.protocol === "https:") return parsed;
  throw new UsageError(
    `Cannot download ${JSON.stringify(publicUrl(url))}: it is not a valid http:// or https:// URL. ` +
      "Correct it, or fetch the file with another tool and give its path.",
  );
}

export function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** The last part of a name that came from outside, fit to be a file's name on any system. */
export function plainFileName(name: string): string {
  const last = name.split(/[\\/]/).findLast((part) => !/^\.*$/.test(part)) ?? "";
  return withoutForbidden(last);
}

/** The name under which a browser would save the URL, if the server suggested none. */
export function baseNameOf(url: URL): string {
  return plainFileName(percentDecoded(url.pathname)) || plainFileName(url.hostname);
}

/** A readable part of `name`, a hash of `identity`, and the extension. */
function shortName(name: string, identity: string, longest = LONGEST_NAME): string {
  const extension = EXTENSION.exec(name)?.[0] ?? "";
  const stem = name.slice(0, name.length - extension.length).replace(/[^\w-]+/g, "_");
  const ending = `-${shortHash(identity)}${extension}`;
  return stem.replace(/^-/, "_").slice(0, Math.min(LONGEST_STEM, longest - ending.length)) + ending;
}

/** The path for a short name in `folder`. What the first release kept there under a longer name is still found. */
export function shortPath(folder: string, name: string, identity: string): string {
  const earlier = join(folder, shortName(name, identity, Infinity));
  return existsSync(earlier) ? earlier : join(folder, shortName(name, identity));
}

/** A changed password does not make a URL another file. */
function identityOf(url: URL): string {
  return url.origin + url.pathname + url.search;
}

/** The name that a new download of the URL gets. */
export function cacheNameOf(url: URL): string {
  return shortName(baseNameOf(url), identityOf(url));
}

export function cachePathOf(folder: string, url: URL): string {
  return shortPath(folder, baseNameOf(url), identityOf(url));
}
