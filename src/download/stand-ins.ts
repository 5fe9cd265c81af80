// What servers send, with a status of success, in place of the file that was asked for.
import { LFS_POINTER } from "../sources/files/input-errors.js";
import { formatCount } from "../support/format.js";
import { isDataName, looksLikeHtml } from "./formats.js";
import { baseNameOf } from "./network/urls.js";

/** Every pointer is smaller than this. */
const LFS_POINTER_BYTES = 1024;
/** How Google Drive, Dropbox, GitHub, SourceForge and others spell "the file itself, and not its page". */
const ASKS_FOR_FILE = /\/download\/?(?:\?|$)|[?&](?:export=download|(?:dl|raw|download)=(?:1|true))(?:&|$)/i;
/** The titles of Drive's warnings, of its viewer and of its page for signing in. */
const DRIVE_TITLE = /^Google Drive(?: - |: )| - Google Drive$/;

export interface StandIn {
  /** Such as "an HTML page". */
  what: string;
  /** The way to the file, where there is a particular one. */
  advice?: string;
}

export interface Wanted {
  url: URL;
  /** The name that the server gave its answer. */
  filename?: string;
  /** Whether the file may be a web page. Default: unless the URL or the page says otherwise. */
  allowHtml?: boolean;
}

/** What a file that starts with `head` is, if it cannot be the one that is wanted. */
export function standInOf(head: Buffer, wanted: Wanted): StandIn | undefined {
  if (!looksLikeHtml(head)) return lfsPointerOf(head);
  return (wanted.allowHtml ?? mayBePage(head, wanted)) ? undefined : webPageOf(head);
}

function mayBePage(head: Buffer, { url, filename = "" }: Wanted): boolean {
  const name = baseNameOf(url);
  if (isDataName(name)) return false;
  if (isPageName(name) || isPageName(filename)) return true;
  return !ASKS_FOR_FILE.test(url.pathname + url.search) && !DRIVE_TITLE.test(titleOf(head));
}

export function isPageName(name: string): boolean {
  return /\.x?html?$/i.test(name);
}

export function webPageOf(head: Buffer): StandIn {
  const title = titleOf(head);
  const what = `an HTML page${title ? ` (${JSON.stringify(title)})` : ""}`;
  if (!DRIVE_TITLE.test(title)) return { what };
  const advice =
    "Use the form https://drive.google.com/uc?export=download&id=ID, for a file that anyone with the link may read. " +
    "A file that was fetched too often is refused for a while.";
  return { what, advice };
}

function titleOf(head: Buffer): string {
  const [, title = ""] = /<title[^>]*>([^<]{1,200})</i.exec(head.toString()) ?? [];
  return title.replace(/[\s\p{Cc}]+/gu, " ").trim();
}

/** Git keeps a note of three lines in place of a file that is in its Large File Storage. */
export function lfsPointerOf(head: Buffer): StandIn | undefined {
  const text = head.length < LFS_POINTER_BYTES ? head.toString() : "";
  const size = LFS_POINTER.test(text) ? /^size (\d+)/m.exec(text)?.[1] : undefined;
  if (size === undefined) return undefined;
  return {
    what: `a Git LFS pointer (to ${formatCount(Number(size))} bytes)`,
    advice:
      "The file itself is at github.com/OWNER/NAME/raw/... on GitHub, and at /resolve/ in place of /raw/ on the " +
      "Hugging Face Hub. In a clone, run: git lfs pull",
  };
}
