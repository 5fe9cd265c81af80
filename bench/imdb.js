// IMDB's 50,000 labelled reviews as JSON Lines, at any size.
import { appendFileSync, createReadStream, writeFileSync } from "node:fs";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import { createGunzip } from "node:zlib";
import { extract } from "tar-stream";
import { CORPORA } from "./harness.js";

export const IMDB_ARCHIVE = join(CORPORA, "imdb/aclImdb_labelled.tar.gz");

/** The flags that take each review as it is, as the peers do. */
export const fromReviews = (path) => [`--from=${path}`, "--targets_column=text", "--trim=false", "--eval_fraction=0"];

/** A line for each of the first `limit` reviews. */
export async function readReviews(limit = Infinity) {
  const lines = [];
  for await (const entry of createReadStream(IMDB_ARCHIVE).pipe(createGunzip()).pipe(extract())) {
    const label = /\/(pos|neg)\/[^/]+\.txt$/.exec(entry.header.name)?.[1];
    const review = await text(entry);
    if (label) lines.push(`${JSON.stringify({ id: lines.length, text: review, label })}\n`);
    if (lines.length >= limit) break;
  }
  return lines.join("");
}

/**
 * Writes copies of the reviews until the file has at least `bytes`, and returns its size. With `newWords`, the words
 * that end in "s" get another ending in each copy, because a large corpus keeps bringing words that no cache has seen.
 */
export function writeCopies(path, reviews, bytes, { newWords = false } = {}) {
  writeFileSync(path, "");
  let written = 0;
  for (let copy = 0; written < bytes; copy++) {
    const ending = copy.toString(26).replace(/\d/g, (digit) => "qrstuvwxyz"[digit]);
    const content = Buffer.from(newWords ? reviews.replaceAll("s ", `s${ending} `) : reviews);
    appendFileSync(path, content);
    written += content.length;
  }
  return written;
}
