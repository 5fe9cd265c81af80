import { readdirSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { SubwordTextEncoder, TranslateProblem, type TranslateSource } from "t2t-ts";
import { describe, expect, test, vi } from "vitest";
import { gzip, tarGz, zip } from "../archives.js";
import { serve } from "../http-server.js";
import { scratch, writeFiles } from "../scratch.js";
import { workspace } from "./catalogue.js";

const sgml = (segments: string[], docid = "a") =>
  `<srcset setid="x">\n<DOC docid="${docid}">\n<p>\n` +
  segments.map((text, at) => `<seg id="${at + 1}">${text}</seg>\n`).join("") +
  "</p>\n</DOC>\n</srcset>\n";

const WMT = {
  "training-parallel-nc-v13.tgz": tarGz({
    "training-parallel-nc-v13/news-commentary-v13.de-en.en": "Gold \rrises\nOil falls\n",
    "training-parallel-nc-v13/news-commentary-v13.de-en.de": "Gold steigt\nÖl \r\u2028fällt\n",
  }),
  "training-parallel-commoncrawl.tgz": tarGz({
    "commoncrawl.de-en.en": "Book now\n",
    "commoncrawl.de-en.de": "Jetzt buchen\n",
    "commoncrawl.fr-en.fr": "Réserver\n",
  }),
  "training-parallel-europarl-v7.tgz": tarGz({
    "training/europarl-v7.de-en.en": "Order\n\nApplause\nThank you\n",
    "training/europarl-v7.de-en.de": "Ruhe\nHerr Präsident\n \nDanke\n",
  }),
  "dev.tgz": tarGz({ "dev/newstest2013.en": "It snows\n", "dev/newstest2013.de": "Es schneit\n" }),
  "test-full.tgz": tarGz({
    "test-full/newstest2014-deen-src.en.sgm": sgml(["Q&A at noon", "1 < 2"]),
    "test-full/newstest2014-deen-ref.de.sgm": sgml(["Fragen am Mittag", " eins < zwei "]),
  }),
};
const WMT_TRAIN = [
  "Book now | Jetzt buchen",
  "Gold rises | Gold steigt",
  "Oil falls | Öl \u2028fällt",
  "Order | Ruhe",
  "Thank you | Danke",
];
const NEWSTEST = ["1 < 2 | eins < zwei", "Q&A at noon | Fragen am Mittag"];

describe("WMT", () => {
  test.each([
    ["translate_ende_wmt32k", "vocab.translate_ende_wmt32k.32768.subwords"],
    ["translate_ende_wmt8k", "vocab.translate_ende_wmt8k.8192.subwords"],
    ["translate_ende_wmt_characters", undefined],
  ])("%s keeps pairs aligned, and counts those with an empty side", async (name, vocabulary) => {
    const { generate } = workspace(WMT);
    const { texts, manifest } = await generate(name);
    expect(texts("train")).toEqual(WMT_TRAIN);
    expect(texts("eval")).toEqual(["It snows | Es schneit"]);
    expect(manifest.dropped).toEqual({ "pair with an empty side": 2 });
    expect(manifest.vocabulary!.file).toBe(vocabulary);
    expect(manifest.splits.map(({ shards }) => shards.length)).toEqual([100, 1]);
    expect((await generate(name)).generated).toBe(false);
  });

  test("no corpus is copied, though one has empty lines, and all are cut up by lines", async () => {
    const { generate, tmpDir } = workspace(WMT);
    const stages = new Set();
    await generate("translate_ende_wmt_characters", {
      workers: 2,
      onEvent: (event) => event.type === "progress" && event.total > 0 && stages.add(event.stage),
    });
    expect(readdirSync(tmpDir)).not.toContain("parallel-text");
    expect(stages).toContain("scan");
  });

  test("the packed problem and the test set share the vocabulary of translate_ende_wmt32k", async () => {
    const { generate } = workspace(WMT);
    const datasetSplits = [{ split: "train", shards: 1 }] as const;
    const packed = await generate("translate_ende_wmt32k_packed", { settings: { datasetSplits } });
    expect(packed.manifest.vocabulary!.file).toBe("vocab.translate_ende_wmt32k.32768.subwords");
    expect(packed.ids("train").map((pack) => pack.inputs_segmentation.at(-1))).toEqual([5]);
    const newstest = await generate("translate_ende_newstest2014");
    expect(newstest.texts("test")).toEqual(NEWSTEST);
    expect(newstest.manifest.vocabulary!.sha256).toBe(packed.manifest.vocabulary!.sha256);
  });

  test("the test set needs only its two files and a vocabulary", async () => {
    const { generate, manualDir } = workspace({
      "newstest2014-deen-src.en.sgm": sgml(["Yes"]),
      "newstest2014-deen-ref.de.sgm": sgml(["Ja"]),
    });
    const vocabulary = SubwordTextEncoder.fromSubtokens(["<pad>_", "<EOS>_", "Yes_", "Ja_", ..."YesJa\\_u;0123456789"]);
    vocabulary.save(join(manualDir, "vocab.translate_ende_wmt32k.32768.subwords"));
    expect((await generate("translate_ende_newstest2014")).ids("test")).toEqual([{ inputs: [2, 1], targets: [3, 1] }]);
  });
});

test("Multi30k has three splits", async () => {
  const files = ["train", "val", "test_2016_flickr"].flatMap((stem) =>
    ["en", "de"].map((language) => [`${stem}.${language}.gz`, gzip(`${stem} ${language}\n`)]),
  );
  const { texts } = await workspace(Object.fromEntries(files)).generate("translate_ende_multi30k");
  expect(["train", "eval", "test"].flatMap(texts)).toEqual([
    "train en | train de",
    "val en | val de",
    "test_2016_flickr en | test_2016_flickr de",
  ]);
});

describe("a user's TranslateProblem", () => {
  const problemOf = (sources: object[]) =>
    class Mine extends TranslateProblem {
      override readonly datasetSplits = [{ split: "train", shards: 1 }] as const;
      override readonly vocabCharactersPerFile: number = Infinity;
      sources() {
        return sources as TranslateSource[];
      }
    };
  /** The source names files by their names in `files`. */
  const run = (files: Record<string, string | Uint8Array>, source: Record<string, unknown>) => {
    const folder = scratch(files);
    const located = Object.entries(source).map(([key, value]) => {
      return [key, typeof value === "string" && value in files ? join(folder, value) : value];
    });
    return workspace().generate(problemOf([Object.fromEntries(located)]));
  };
  const unit = (...variants: [string, string][]) =>
    `<tu>${variants.map(([lang, text]) => `<tuv xml:lang="${lang}"><note>no</note><seg>${text}</seg></tuv>`).join("")}</tu>`;
  const tmx = (encoding: string) =>
    `<?xml version="1.0" encoding="${encoding}"?>\n<!DOCTYPE tmx SYSTEM "tmx14.dtd">\n<tmx><header/><body>` +
    unit(["DE-de", "Grüße &amp;\r\n  Küsse"], ["fr", "Bises"], ["en_GB", "Love &#38; <![CDATA[<kisses>]]>"]) +
    unit(["en", '<bpt i="1">&lt;b></bpt><hi>Bold</hi><ept i="1">&lt;/b></ept> move'], ["de", "Mutig<ph>{1}</ph>"]) +
    unit(["en", "Alone"]) +
    unit(["en", "Empty"], ["de", ""]) +
    "</body></tmx>";
  const TMX = { format: "tmx", file: "a", languages: ["en", "de"] };

  test.each([
    ["UTF-8", tmx("UTF-8")],
    ["gzip", gzip(`\ufeff${tmx("UTF-8")}`)],
    ["UTF-16", Buffer.from(`\ufeff${tmx("UTF-16")}`, "utf16le")],
    ["UTF-8 that claims to be UTF-16", tmx("UTF-16")],
    ["Latin-1", Buffer.from(tmx("ISO-8859-1"), "latin1")],
  ])("reads TMX in %s", async (_, a) => {
    const { texts, manifest } = await run({ a }, TMX);
    expect(texts("train")).toEqual(["Bold move | Mutig", "Love & <kisses> | Grüße & Küsse"]);
    expect(manifest.dropped).toEqual({ "pair with an empty side": 1, "translation unit without both languages": 1 });
  });

  test("reads TSV by position or name, with quotes as text", async () => {
    const rows = '1\t"Ja"\t"Yes\n2\t\tNo\n3\tGut\tGood\n';
    const expected = ['"Yes | "Ja"', "Good | Gut"];
    const archive = zip({ "data/pairs.tsv.gz": gzip(rows) });
    const source = { format: "tsv", archive: "a.zip", file: "data/pairs.tsv.gz", columns: [2, 1] };
    expect((await run({ "a.zip": archive }, source)).texts("train")).toEqual(expected);
    const named = await run({ a: `id\tde\ten\n${rows}` }, { format: "tsv", file: "a", columns: ["en", "de"] });
    expect(named.texts("train")).toEqual(expected);
  });

  test("leaves out exactly the pairs with an empty side, in any line ends and encoding", async () => {
    const line = fc.constantFrom("a", "ü b", "", " ", "\u00a0", "\u0085\t");
    const saved = fc.record({ end: fc.constantFrom("\n", "\r\n", "\r"), wide: fc.boolean() });
    await fc.assert(
      fc.asyncProperty(fc.array(line, { maxLength: 3 }), fc.nat(3), saved, async (others, at, { end, wide }) => {
        const lines = [...others.slice(0, at), "kept", ...others.slice(at)];
        const text = lines.map((each) => each + end).join("");
        const a = wide ? Buffer.from(`\ufeff${text}`, "utf16le") : text;
        const { texts } = await run({ a, b: lines.map((_, n) => `${n}\n`).join("") }, { inputs: "a", targets: "b" });
        expect(texts("train")).toEqual(lines.flatMap((each, n) => (/\w/.test(each) ? `${each} | ${n}` : [])).sort());
      }),
      { numRuns: 20 },
    );
  });

  test("gives the shards of a clean corpus on any number of threads, also where a whole part is empty", async () => {
    const lines = Array.from({ length: 60_000 }, (_, n) => (n % 7 === 0 || n < 30_000 ? "" : `line ${n}`));
    const numbers = lines.map((_, n) => `number ${n} ${"-".repeat(30)}`);
    const isKept = (_: string, n: number) => lines[n] !== "";
    const shardsOf = async (a: string[], b: string[], workers: number) => {
      const folder = scratch({ a: `${a.join("\n")}\n`, b: `${b.join("\n")}\n` });
      const problem = problemOf([{ inputs: join(folder, "a"), targets: join(folder, "b") }]);
      const settings = { vocabType: "character" } as const;
      const { splits, dropped } = (await workspace().generate(problem, { workers, settings })).manifest;
      return { splits, dropped };
    };
    const { splits } = await shardsOf(lines.filter(isKept), numbers.filter(isKept), 1);
    const dropped = { "pair with an empty side": lines.filter((line) => line === "").length };
    for (const workers of [1, 3]) expect(await shardsOf(lines, numbers, workers)).toEqual({ splits, dropped });
  });

  test("does not apply the run's encoding to its own copy of a corpus", async () => {
    const file = join(scratch({ a: Buffer.from("Grüße\tgreetings\n", "latin1") }), "a");
    const { texts } = await workspace().generate(problemOf([{ format: "tsv", file }]), { encoding: "latin1" });
    expect(texts("train")).toEqual(["Grüße | greetings"]);
  });

  test("builds the vocabulary from evenly spaced lines, up to the budget", async () => {
    // 24 bytes and a budget of 4 characters make every fourth line count, twice.
    const folder = scratch({ a: "aa\nbb\ncc\ndd\nee\nff\ngg\nhh\n", b: "1\n".repeat(8) });
    class Sampled extends problemOf([{ inputs: join(folder, "a"), targets: join(folder, "b") }]) {
      override readonly vocabCharactersPerFile = 4;
    }
    const { encoder, texts } = await workspace().generate(Sampled);
    expect([..."abcdefgh"].filter((letter) => encoder.encode(letter + letter).length === 1)).toEqual(["d", "h"]);
    expect(texts("train")).toHaveLength(8);
  });

  test("downloads once, and rebuilds when a local file changes", async () => {
    vi.stubEnv("T2T_OFFLINE", "0");
    try {
      const server = await serve({ "/a.tgz": tarGz({ en: "One\n", de: "Eins\n" }) });
      const folder = scratch({ "b.tmx": tmx("UTF-8") });
      const problem = problemOf([
        { archive: server.url("/a.tgz"), inputs: "en", targets: "de" },
        { ...TMX, file: join(folder, "b.tmx") },
      ]);
      const { generate } = workspace();
      expect((await generate(problem)).texts("train")).toContain("One | Eins");
      expect((await generate(problem)).generated).toBe(false);
      writeFiles(folder, { "b.tmx": tmx("UTF-8").replace("Mutig", "Kühn") });
      expect((await generate(problem)).texts("train")).toContain("Bold move | Kühn");
      expect(server.requests).toHaveLength(1);
    } finally {
      vi.unstubAllEnvs();
    }
  });

  const TWO = { inputs: "a", targets: "b" };
  const SGML = { ...TWO, format: "sgml" };
  test.each([
    [{ a: "1\n\n3\n", b: "1\n2\n" }, TWO, /3 lines.*2 lines/s],
    [{ z: zip({ a: "1\n" }) }, { ...TWO, archive: "z" }, /the archive has no b\./],
    [{ z: "text" }, { ...TWO, archive: "z" }, /it is no archive/],
    [{ a: "1" }, { format: "csv", file: "a" }, /This one has format, file, and the format "csv"/],
    [{ a: tmx("UTF-8").slice(0, -20) }, TMX, /line 4: broken XML/],
    [{ a: Buffer.from(tmx("UTF-8"), "latin1") }, TMX, /cannot be decoded/],
    [{ a: tmx("UTF-8") }, { ...TMX, languages: ["en", "it"] }, /two of de-de, fr, en-gb, en, de/],
    [{ a: sgml(["1", "2"]), b: sgml(["1"]) }, SGML, /count of segments is 1, but that of .* is 2/],
    [{ a: sgml(["1"]), b: sgml(["1"], "other") }, SGML, /segment 1 is in document other/],
    [{ a: sgml(["1", "2"]).replace("</seg>", ""), b: sgml(["1"]) }, SGML, /segment 1 has no <\/seg>/],
    [{ a: "1\n", b: "1\n" }, SGML, /it has no <seg>/],
  ])("refuses a bad source (%#)", async (files, source, message) => {
    await expect(run(files, source)).rejects.toThrow(message);
  });
});
