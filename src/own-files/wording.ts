// Pieces of the messages about users' files. However many files and columns there are, a message stays short.
import { basename } from "node:path";
import { formatCount, showValue } from "../support/format.js";

/** "a", "a and b", "a, b, c and 9 more". */
export function shortList(items: readonly string[], most = 3): string {
  const shown = items.length > most + 1 ? [...items.slice(0, most), `${formatCount(items.length - most)} more`] : items;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}

/** The last part of a path, in quotes if it has characters that a terminal would act on. */
export function showName(path: string): string {
  const name = basename(path);
  return /\p{C}/u.test(name) ? showValue(name) : name;
}

export function showNames(paths: readonly string[]): string {
  return shortList([...new Set(paths.map(showName))]);
}

/** A flag that can be pasted into a shell. */
export function showFlag(flag: string, value: string | number): string {
  const text = String(value).replace(/\p{C}/gu, "?");
  const isPlain = /^[\p{L}\p{N}_./:=@%+,-]+$/u.test(text);
  return `--${flag}=${isPlain ? text : `'${text.replaceAll("'", "'\\''")}'`}`;
}
