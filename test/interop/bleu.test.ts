// Real Tensor2Tensor and sacreBLEU as the oracles, on every character and on awkward text.
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { formatScore } from "../../src/cli/bleu/run.js";
import { bleu } from "../../src/models/bleu/bleu.js";
import { readSentences } from "../../src/models/bleu/sentences.js";
import { lowerCase, tokenize13a, tokenizeT2t } from "../../src/models/bleu/tokenizers.js";
import { scratch } from "../scratch.js";
import { seededRandom } from "../texts.js";
import { python } from "./python.js";

const PIECES = [
  ..."!\"#$%&'()*+,-./:;<=>?@[\\]^_`{|}~„“…–€½²٣７Σİẞ\t\u001c\u0085\u00a0\u2028\u200b\u0301😀",
  ...["&quot;", "&amp;", "&lt;", "&gt;", "&AMP;", "amp;", "lt;", "quot;", "&#39;", "<skipped>", "<SKIPPED>", "x\ry"],
  ...["3", "3.5", "1,000", "2014.", ".5", "2-3", "...", "the", "The", "cat", "ΟΔΟΣ", "Straße", "日本"],
];
const piece = fc.oneof(
  { weight: 12, arbitrary: fc.constantFrom(...PIECES) },
  { weight: 6, arbitrary: fc.constant(" ") },
  { weight: 1, arbitrary: fc.string({ unit: "binary", minLength: 1, maxLength: 1 }).filter((c) => !/[\n\r]/.test(c)) },
);
const pieces = fc.array(piece, { maxLength: 20, size: "max" });

/** Each character, where its class decides the cuts. The large uniform blocks are left to the random text. */
function everyCharacter() {
  const probes = Array.from({ length: 0x20000 }, (_, code) => String.fromCodePoint(code))
    .filter((character) => !/[\p{Cn}\p{Co}\p{Cs}\p{Ideographic}가-힣]/u.test(character))
    .map((character) => `a${character}b 1${character}1 ${character}.1 `);
  return Array.from({ length: Math.ceil(probes.length / 64) }, (_, row) =>
    probes.slice(64 * row, 64 * (row + 1)).join(""),
  );
}

/** References, and translations that are damaged copies of them. */
function corpus(seed: number) {
  const random = seededRandom(seed);
  const references = fc.sample(pieces, { seed, numRuns: [1, 1, 2, 30][seed % 4] });
  const damage = (text: string) =>
    [text.toUpperCase(), "", PIECES[random(PIECES.length)], `${text} ${text}`][random(4)];
  const translations = references.map((line) => line.map((text) => (random(1 + (seed % 7)) ? text : damage(text))));
  return [translations, references].map((lines) => lines.map((line) => `${line.join("")}\n`).join(""));
}

test("words, scores and their printing equal Tensor2Tensor's and sacreBLEU's", async () => {
  const random = fc.sample(pieces, { seed: 1, numRuns: 5000 }).map((line) => line.join(""));
  const lines = [...everyCharacter(), ...random, "hy-\nphen\nand-\n"];
  const files = Array.from({ length: 300 }, (_, seed) => {
    const [translation, reference] = corpus(seed);
    const folder = scratch({ translation, reference });
    return [join(folder, "translation"), join(folder, "reference")];
  });
  const theirs = JSON.parse(await python("bleu.py", [], { lines, files }));

  for (const [index, line] of lines.entries()) {
    expect([lowerCase(line), tokenizeT2t(line).join(" "), tokenize13a(line).join(" ")]).toEqual(theirs.lines[index]);
  }
  for (const [index, pair] of files.entries()) {
    const [translations, references] = await Promise.all(pair.map(readSentences));
    const scores = (tokenizer) => [false, true].map((cased) => bleu(translations, references, { tokenizer, cased }));
    const [uncased, cased] = scores("t2t").map(formatScore);
    expect(theirs.scores[index], `seed ${index}`).toEqual({
      printed: `BLEU_uncased = ${uncased}\nBLEU_cased = ${cased}\n`,
      t2t: scores("t2t"),
      "13a": scores("13a").map((score) => expect.closeTo(score, 10)),
    });
  }
  expect(new Set(theirs.scores.map(({ printed }) => printed)).size).toBeGreaterThan(200);
});
