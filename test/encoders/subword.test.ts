import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { VocabularyError } from "../../encoders/core/errors.js";
import { formatSubwordFile, parseSubwordFile } from "../../encoders/t2t/subword/subword-file.js";
import { SubwordTextEncoder } from "../../encoders/t2t/subword/subword-text-encoder.js";
import { buildSubwordVocabulary } from "../../encoders/t2t/subword/vocabulary-builder.js";
import { TokenCounter } from "../../encoders/core/token-counts.js";
import { scratch } from "../scratch.js";
import { anyText, sentences } from "../texts.js";
import { likelyLowestTry } from "../../encoders/t2t/subword/size-search.js";

function countsOf(texts: string[], times = 1) {
  const counter = new TokenCounter();
  for (const text of texts) counter.addText(text);
  const result = counter.result();
  return { ...result, counts: result.counts.map((count) => count * times) };
}

/** The definition, with no cleverness, for tokens that need no escaping. */
function slowVocabulary(counts: [string, number][], minCount: number, limit: number, words: string[]) {
  const reserved = ["<pad>", "<EOS>", ...words].map((word) => `${word}_`);
  const alphabet = [...new Set([...counts.map(([token]) => token), ...reserved, "\\_u;0123456789"].join(""))];
  let vocabulary = alphabet;
  for (let pass = 0; pass < 4; pass++) {
    const credit = new Map<string, number>();
    const change = (text: string, by: number) => credit.set(text, (credit.get(text) ?? 0) + by);
    for (const [token, count] of counts) {
      for (let rest = `${token}_`; rest !== "";) {
        for (let length = 1; length <= rest.length && length < limit; length++) change(rest.slice(0, length), count);
        rest = rest.slice(
          Math.max(...vocabulary.filter((entry) => rest.startsWith(entry)).map((entry) => entry.length)),
        );
      }
    }
    const taken = [...credit.keys()]
      .sort((a, b) => b.length - a.length)
      .filter((text) => {
        if (text.length < 2 || credit.get(text)! < minCount) return false;
        for (let length = 1; length < text.length; length++) change(text.slice(0, length), -credit.get(text)!);
        return true;
      });
    const ranked = [...taken, ...alphabet].sort(
      (a, b) => (credit.get(b) ?? 0) - (credit.get(a) ?? 0) || (a < b ? 1 : -1),
    );
    vocabulary = [...reserved, ...ranked];
  }
  return vocabulary;
}

describe("building", () => {
  test("equals the definition for any counts, min-count, length limit and reserved words", () => {
    const token = fc.string({ unit: fc.constantFrom(..."abc"), minLength: 1, maxLength: 9 });
    const counts = fc.uniqueArray(fc.tuple(token, fc.integer({ min: 1, max: 900 })), {
      selector: ([text]) => text,
      maxLength: 25,
    });
    const minCount = fc.oneof(fc.integer({ min: 1, max: 4 }), fc.integer({ min: 1, max: 3000 }));
    const property = fc.property(
      counts,
      minCount,
      fc.integer({ min: 2, max: 12 }),
      fc.uniqueArray(token, { maxLength: 2 }),
      (counts, minCount, limit, words) => {
        const options = { minCount, maxSubtokenLength: limit, additionalReservedTokens: words };
        expect(SubwordTextEncoder.buildFromTokenCounts(counts, options).subtokens).toEqual(
          slowVocabulary(counts, minCount, limit, words),
        );
      },
    );
    fc.assert(property, { numRuns: 200 });
  });

  test("the search bisects, keeps its closest try, and gives what that min-count gives alone", () => {
    const counts = countsOf(sentences(3000));
    const { subtokens, tries, minCount, warning } = buildSubwordVocabulary(counts, { targetSize: 700 });
    expect(tries.slice(0, 3).map((tried) => tried.minCount)).toEqual([500, 250, 125]);
    expect(Math.abs(subtokens.length - 700)).toBe(Math.min(...tries.map(({ size }) => Math.abs(size - 700))));
    expect(subtokens).toEqual(buildSubwordVocabulary(counts, { minCount }).subtokens);
    expect(warning).toBeUndefined();
  });

  test.each([
    [1, 100_000, /too few distinct words/],
    [1, 10, /alphabet and the reserved tokens alone/],
    [100_000, 200, /min-count of 1000.*--exact_vocab_size/],
  ])("a target out of reach is explained (counts times %d, target %d)", (times, targetSize, reason) => {
    expect(buildSubwordVocabulary(countsOf(sentences(500), times), { targetSize }).warning).toMatch(reason);
  });

  test("a large corpus of rare tokens is not taken for one that needs min-count 1", () => {
    const rare = { bytes: new Uint8Array(9e6), offsets: new Int32Array(0), counts: new Float64Array(1e6).fill(1) };
    expect(likelyLowestTry(rare, 2 ** 15)).toBe(62);
    expect(likelyLowestTry(countsOf(sentences(50)), 2 ** 15)).toBe(1);
  });

  test("an exact size is met, also past min-count 1000 and with a newline in the alphabet", () => {
    const texts = [...sentences(800), "two\nlines"];
    for (const [times, targetSize] of [
      [1, 333],
      [1, 101],
      [1e6, 200],
      [1e9, 150],
    ]) {
      const { subtokens, minCount } = buildSubwordVocabulary(countsOf(texts, times), { targetSize, exactSize: true });
      const encoder = SubwordTextEncoder.fromSubtokens(subtokens);
      expect(encoder.vocabSize).toBe(targetSize);
      expect(minCount > 1000).toBe(times > 1);
      expect(texts.map((text) => encoder.decode(encoder.encode(text)))).toEqual(texts);
    }
  });

  test("an exact size that cannot be met says why", () => {
    const build = (targetSize: number) => () =>
      buildSubwordVocabulary(countsOf(sentences(50)), { targetSize, exactSize: true });
    expect(build(10)).toThrow(/ruled out by the alphabet/);
    expect(build(5000)).toThrow(/ruled out by the corpus/);
  });

  test("from text, from async text and from counts agree", async () => {
    async function* lines() {
      yield* ["a b a", "b, a"];
    }
    const expected = SubwordTextEncoder.buildFromTokenCounts({ a: 3, b: 2, ", ": 1 }, { minCount: 2 }).subtokens;
    expect(expected.slice(0, 4)).toEqual(["<pad>_", "<EOS>_", "a_", "b_"]);
    expect((await SubwordTextEncoder.buildFromText(["a b a", "b, a"], { minCount: 2 })).subtokens).toEqual(expected);
    await expect(SubwordTextEncoder.buildFromText("corpus.txt")).rejects.toThrow(/readLines/);
    expect((await SubwordTextEncoder.buildFromText(lines(), { minCount: 2 })).subtokens).toEqual(expected);
  });
});

describe("encoding", () => {
  test("every string round-trips, with the same ids after saving and loading", async () => {
    const path = join(scratch(), "vocab.subwords");
    const property = fc.asyncProperty(
      fc.array(anyText),
      fc.array(anyText),
      fc.integer({ min: 1, max: 4 }),
      async (corpus, others, minCount) => {
        const built = await SubwordTextEncoder.buildFromText(corpus, { minCount });
        built.save(path);
        const loaded = SubwordTextEncoder.load(path);
        for (const text of [...corpus, ...others]) {
          expect(loaded.encode(text)).toEqual(built.encode(text));
          expect(loaded.decode(built.encode(text))).toBe(text);
        }
      },
    );
    await fc.assert(property, { numRuns: 60 });
  });

  const encoder = SubwordTextEncoder.fromSubtokens([
    "<pad>_",
    "<EOS>_",
    "ab",
    "abcd_",
    "a",
    "b",
    "c",
    ..."\\_u;0123456789",
    "ab",
  ]);

  test("takes the longest match, falls back, and uses the later of two equal entries", () => {
    expect(encoder.decodeList(encoder.encode("abcd abc"))).toEqual(["abcd_", "ab", "c", "_"]);
    expect(encoder.encode("ab")[0]).toBe(encoder.vocabSize - 1);
    expect(encoder.decodeList(encoder.encode("é")).join("")).toBe("\\233;_");
  });

  test("decodes reserved, unknown and undecodable ids", () => {
    expect(encoder.decode([3, 1, 0, 0])).toBe("abcd<EOS><pad><pad>");
    expect(encoder.decode([3, 999, 1, 0, 0], { stripExtraneous: true })).toBe("abcd");
    expect(encoder.decode([..."\\9999999;_"].map((character) => encoder.subtokens.indexOf(character)))).toBe("\u3013");
  });

  test("a file may have a byte-order mark, CRLF, double quotes or none; a newline is two empty entries", async () => {
    const folder = scratch({ resaved: `\ufeff'<pad>_'\r\n"<EOS>_"  \r\nbare_\r\n' '\r\n'\r'\r\n` });
    expect(SubwordTextEncoder.load(join(folder, "resaved")).subtokens).toEqual([
      "<pad>_",
      "<EOS>_",
      "bare_",
      " ",
      "\r",
    ]);
    const built = await SubwordTextEncoder.buildFromText(["a\nb"], { minCount: 1 });
    built.save(join(folder, "newline"));
    expect(readFileSync(join(folder, "newline"), "utf8")).toContain("\n'\n'\n");
    expect(built.subtokens.filter((subtoken) => subtoken === "")).toHaveLength(2);
  });

  test("quotes and line ends within entries load alike, whether or not every line is regular", () => {
    const entry = fc.string({ unit: fc.constantFrom(..."a'\" \n\r_"), maxLength: 4 });
    fc.assert(
      fc.property(fc.array(entry), (entries) => {
        const text = formatSubwordFile(["a_", ...entries]);
        expect(parseSubwordFile(text, "file")).toEqual(parseSubwordFile(`${text}bare\n`, "file").slice(0, -1));
      }),
      { numRuns: 2000 },
    );
  });

  test("a file that is no subword vocabulary is refused by name", () => {
    const folder = scratch({
      words: "the\ncat\n",
      empty: "",
      latin: Buffer.from("'a_'\n'\xe9'\n", "latin1"),
      cut: "'a_'\n",
    });
    expect(() => SubwordTextEncoder.load(join(folder, "words"))).toThrow(/words is no subword vocabulary/);
    expect(() => SubwordTextEncoder.load(join(folder, "empty"))).toThrow(/empty is empty/);
    expect(() => SubwordTextEncoder.load(join(folder, "latin"))).toThrow(/latin, line 2: this is not UTF-8/);
    expect(() => SubwordTextEncoder.load(join(folder, "absent"))).toThrow(/absent: there is no such file/);
    expect(() => SubwordTextEncoder.load(join(folder, "cut")).encode("b")).toThrow(VocabularyError);
  });
});

test("the other subword encoder's name for an option is refused, not ignored", async () => {
  const options = { targetVocabSize: 300 } as never;
  await expect(SubwordTextEncoder.buildFromText(["a"], options)).rejects.toThrow(/targetSize.*'targetVocabSize'/);
  expect(() => SubwordTextEncoder.buildFromTokenCounts({ a: 1 }, options)).toThrow("targetVocabSize");
});
