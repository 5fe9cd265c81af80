// Texts that are hard on memory or on a cache, made from a seed. Each function gives the next stretch of its text.
import { createHash } from "node:crypto";
import { closeSync, openSync, writeSync } from "node:fs";

function seeded() {
  let state = 1;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

const several = (count, make) => Array.from({ length: count }, make);

/** Draws from 60,000 words by Zipf's law. */
function drawingWords(random, makeWord) {
  const words = several(60_000, makeWord);
  return () => words[Math.floor(words.length ** random()) - 1];
}

/** Lines of eight clauses in 6,000 Chinese characters, with no spaces. Nearly every clause is a token of its own. */
export function chineseLines() {
  const random = seeded();
  const character = () => String.fromCharCode(0x4e00 + Math.floor(6000 * random() ** 3));
  const word = drawingWords(random, () => several(1 + Math.floor(2.6 * random()), character).join(""));
  const clause = () => several(3 + Math.floor(8 * random()), word).join("");
  return () => `${several(8, clause).join("，")}。\n`;
}

export function hashLines() {
  let count = 0;
  const hash = () => createHash("md5").update(String(count++)).digest("hex");
  return () => `${several(4, hash).join(" ")}\n`;
}

/** Words of Latin letters, with `gap` after each and `end` after every thirty. */
export function latinWords(gap, end) {
  const random = seeded();
  const letter = () => "etaoinshrdlucmfwypvbgkqjxz"[Math.floor(26 * random() ** 2)];
  const word = drawingWords(random, () => several(2 + Math.floor(7 * random()), letter).join(""));
  return () => several(30, word).join(gap) + gap + end;
}

/** Lines of 200 words of 7 to 10 random letters, so that hardly any word comes twice. */
export function unrepeatedWords() {
  const random = seeded();
  const letter = () => "etaoinshrdlucmfwypvbgkqjxz"[Math.floor(26 * random() ** 1.5)];
  return () => several(200, () => several(7 + Math.floor(4 * random()), letter).join("")).join(" ");
}

/** Writes about `bytes` of a text, and returns how many. */
export function writeText(path, next, bytes) {
  const file = openSync(path, "w");
  let written = 0;
  while (written < bytes) written += writeSync(file, several(200, next).join(""));
  closeSync(file);
  return written;
}
