import { decodeText } from "./decode.js";
import { fetchFile } from "./fetch-file.js";
import { type MirrorOptions, bookNumber, chooseMirrors } from "./mirrors.js";

/** A mirror has a folder for each digit but the last: 19221 is in `1/9/2/2/19221`, and 7 in `0/7`. */
function bookPaths(id: number): string[] {
  const folder = id < 10 ? "0" : [...String(id).slice(0, -1)].join("/");
  return [...["-0", "-8", ""].map((edition) => `${folder}/${id}/${id}${edition}.txt`), `cache/epub/${id}/pg${id}.txt`];
}

/**
 * The whole text of the book with this number, header and licence included, from the cache or a mirror.
 * Throws a `GutenbergError` if there is no such book, or no mirror can be reached.
 */
export async function loadEtext(id: number, options: MirrorOptions = {}): Promise<string> {
  id = bookNumber(id);
  const wanted = { name: `book ${id}`, paths: bookPaths(id), cacheName: `${id}.txt` };
  return decodeText((await fetchFile(wanted, chooseMirrors(options))).bytes);
}
