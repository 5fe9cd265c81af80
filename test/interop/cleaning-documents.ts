// Real documents for the cleaning filters, and others made of real text in shapes that set off each of their rules.
import { readFileSync, readdirSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { iterArchive } from "../../src/download/archives/archive.js";
import { corpus } from "../corpora/corpora.js";

/** Every `stride`th review, up to `count`. */
export async function reviews(count: number, stride = 1) {
  const texts: string[] = [];
  let seen = 0;
  for await (const [name, entry] of iterArchive(corpus("imdb", "aclImdb_labelled.tar.gz"))) {
    if (!/\/(pos|neg)\/.*\.txt$/.test(name)) continue;
    if (seen++ % stride === 0) texts.push(await entry.text());
    if (texts.length === count) break;
  }
  return texts;
}

/** Stretches of 3 to 60 lines from all over some books, with their line breaks. */
export function bookPages(pagesOfABook: number) {
  const folder = corpus("gutenberg", "pairs");
  const books = readdirSync(folder).filter((name) => name.endsWith(".raw.txt.gz"));
  return books.sort().flatMap((name) => {
    const lines = gunzipSync(readFileSync(`${folder}/${name}`))
      .toString()
      .split(/\r?\n/);
    const pages = Array.from({ length: pagesOfABook }, (_, page) => {
      const start = Math.floor((page * lines.length) / pagesOfABook);
      return lines.slice(start, start + 3 + ((page * 7) % 58)).join("\n");
    });
    return pages.map((page) => page.trim()).filter(Boolean);
  });
}

const sentencesOf = (text: string) => text.replaceAll("<br />", " ").split(/(?<=[.!?])\s+/);
const wordsOf = (text: string) => text.replaceAll("<br />", " ").split(/\s+/);
const repeated = (words: string[], times: number) => Array(times).fill(words.join(" "));

/** Each takes a review and a strength from 0 to 1, so that documents fall on both sides of a threshold. */
const SHAPES: ((text: string, strength: number) => string)[] = [
  (text) => text.replaceAll("<br />", "\n"),
  (text, strength) =>
    sentencesOf(text)
      .map((line, at) => (at % 10 < 20 * strength ? `• ${line}` : line))
      .join("\n"),
  (text, strength) =>
    sentencesOf(text)
      .map((line, at) => (at % 10 < 6 * strength ? `${line}..` : line))
      .join("\n"),
  (text, strength) =>
    wordsOf(text)
      .map((word, at) => (at % 20 < 5 * strength ? `#${word}` : word))
      .join(" "),
  (text, strength) =>
    wordsOf(text)
      .map((word, at) => (at % 20 < 5 * strength ? `${word}…` : word))
      .join(" "),
  (text, strength) => text.replace(/ /g, (space, at) => (at % 10 < 9 * strength ? "" : space)),
  (text, strength) => text.replace(/\p{L}{4,}/gu, (word, at) => (at % 10 < 10 * strength ? word.slice(0, 2) : word)),
  (text, strength) =>
    wordsOf(text)
      .filter((word) => word.length > 2 + 3 * strength)
      .join(" "),
  (text, strength) => [...sentencesOf(text), ...repeated(["Share this."], Math.round(8 * strength))].join("\n"),
  (text, strength) => [...sentencesOf(text), ...repeated(["Share this."], Math.round(8 * strength))].join("\n\n"),
  (text, strength) => [...sentencesOf(text), ...sentencesOf(text).slice(0, 4 * strength)].join("\n"),
  (text, strength) => [...sentencesOf(text), ...sentencesOf(text).slice(0, 4 * strength)].join("\n\n"),
  ...[2, 3, 4].map((size) => (text: string, strength: number) => {
    const phrase = ["wonderful", "pictures", "available", "tonight"].slice(0, size).join(" ");
    return wordsOf(text)
      .map((word, at) => (at % Math.round(8 + 60 * strength) ? word : phrase))
      .join(" ");
  }),
  ...[5, 6, 7, 8, 9, 10].map((size) => (text: string, strength: number) => {
    const words = wordsOf(text).filter((word) => /^\p{L}+$/u.test(word));
    const copies = Array.from({ length: (words.length * (0.1 + 0.2 * strength)) / size }, (_, at) =>
      words.slice(2 * at * size, (2 * at + 1) * size).join(" "),
    );
    return [...words, ...copies].join(" ");
  }),
  (text, strength) =>
    wordsOf(text)
      .map((word, at) => (at % Math.round(3 + 6 * strength) ? `${word} ` : `${word}.\n`))
      .join(""),
  (text, strength) => sentencesOf(text).join("\n".repeat(1 + 12 * strength)),
  (text) => `${sentencesOf(text).join("\n")}\nLorem ipsum dolor sit amet.`,
  (text) => `${sentencesOf(text).join("\n")}\nThe page calls main() { and stops.`,
  (text) => `Please turn JavaScript on.\n${sentencesOf(text).join("[12]\n")}[edit]\nThis site uses cookies.\nHome`,
];

export function reshaped(texts: string[]) {
  return texts.map((text, at) => SHAPES[at % SHAPES.length](text, (at * 0.618034) % 1).trim()).filter(Boolean);
}
