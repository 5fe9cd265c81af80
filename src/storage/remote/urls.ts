// The name of a remote file, which may be shown and stored. A URL's user, password and query are withheld from it:
//
//   https://me:pw@host/a.csv?id=7   is called   https://***5f1c03aa9b2e@host/a.csv
//
// The digits keep apart URLs that differ only in what is withheld. The whole URL stays in this process's memory.
import { UsageError } from "../../support/errors.js";
import { sha256 } from "../../support/hash.js";

const WEB_URL = /^https?:\/\//;
const WITHHELD = /^https?:\/\/\*\*\*[0-9a-f]*@/;
const HUB_URL = /^hf:\/\/datasets\/\w[\w.-]*\/\w[\w.-]*(@[^/]+)?(\/|$)/;

/** A signature is new each time that a URL is signed, and the file is still the same. */
const SIGNATURES = [
  { marker: /^x-(amz|goog)-signature$/i, parameters: /^x-(amz|goog)-/i },
  {
    marker: /^(AWSAccessKeyId|GoogleAccessId|Key-Pair-Id)$/,
    parameters: /^(AWSAccessKeyId|GoogleAccessId|Key-Pair-Id|Expires|Signature|Policy|x-amz-security-token)$/,
  },
  // Azure's shared access signature.
  { marker: /^sv$/, parameters: /^(sig|sv|ss|srt|sr|sp|st|se|sip|spr|si|sk(oid|tid|t|e|s|v))$/ },
];
/** Even a digest would let a short password be guessed. */
const PASSWORD = /^(password|passwd|pwd)$/i;

/** The URLs that the thread of the network has not yet been told of, by name. */
const untold = new Map<string, string>();

export function isWebUrl(path: string): boolean {
  return WEB_URL.test(path);
}

/** Whether a part of the URL is missing from this name, so that no other process can fetch it. */
export function isWithheld(name: string): boolean {
  return WITHHELD.test(name);
}

/** The first such name in a text of JSON. */
export function withheldNameIn(json: string): string | undefined {
  return json.split('"').find(isWithheld);
}

/** The name of a URL. Any other path is returned as it is. It refuses a URL that is malformed. */
export function publicName(path: string): string {
  if (isWebUrl(path)) return webName(path);
  if (path.startsWith("s3://") && !/^s3:\/\/[\w.-]+(\/|$)/.test(path))
    throw new UsageError("An S3 URL has the form s3://BUCKET/KEY. Credentials go in the environment, not in the URL.");
  if (path.startsWith("hf://") && !HUB_URL.test(path))
    throw new UsageError("A URL of the Hub has the form hf://datasets/OWNER/NAME[@REVISION]/PATH.");
  return path;
}

/** Returns each URL only once. */
export function takeWithheldUrls(): [name: string, url: string][] {
  const urls = [...untold];
  untold.clear();
  return urls;
}

function webName(given: string): string {
  if (isWithheld(given)) return given;
  if (!URL.canParse(given)) {
    // It is not quoted, since nobody can tell which part of it is the password.
    throw new UsageError("A URL is not valid. Check its host and port, and percent-encode a password's / ? and #.");
  }
  const url = new URL(given);
  const path = /^https?:\/\/[^/?#]*([^?#]*)/.exec(given)![1];
  if (!url.username && !url.password && !url.search) return `${url.origin}${path}`;
  const identity = identityOf(url);
  const name = `${url.protocol}//***${identity && sha256(identity).slice(0, 12)}@${url.host}${path}`.replace(
    /\/+$/,
    "",
  );
  untold.set(name, given);
  return name;
}

/** What is withheld, and may choose the file. */
function identityOf({ username, searchParams }: URL): string {
  const names = [...searchParams.keys()];
  const signatures = SIGNATURES.filter(({ marker }) => names.some((name) => marker.test(name)));
  const choosing = [...searchParams].filter(
    ([name]) => !PASSWORD.test(name) && !signatures.some(({ parameters }) => parameters.test(name)),
  );
  return username === "" && choosing.length === 0 ? "" : JSON.stringify([username, choosing]);
}
