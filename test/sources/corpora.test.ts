// The readers of fastText's lines, triple bars, CoNLL, SGML, WikiExtractor's documents and TMX.
import fc from "fast-check";
import iconv from "iconv-lite";
import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CONLL } from "../../src/sources/corpora/conll.js";
import { describeCorpus, readCorpus, type CorpusFormat } from "../../src/sources/corpora/corpus.js";
import { FASTTEXT } from "../../src/sources/corpora/fasttext.js";
import { readSegmentPairs, SGML } from "../../src/sources/corpora/sgml.js";
import { TMX } from "../../src/sources/corpora/tmx.js";
import { TRIPLE_BARS } from "../../src/sources/corpora/triple-bars.js";
import { WIKI_DOCUMENTS } from "../../src/sources/corpora/wiki-documents.js";
import { InputError } from "../../src/support/errors.js";
import type { SessionSettings } from "../../src/support/session.js";
import { bytes, file, read } from "./helpers.js";

async function rowsOf(
  format: CorpusFormat,
  content: string | Uint8Array,
  columns: string[],
  settings?: SessionSettings,
) {
  const source = readCorpus(
    format,
    [file("a", content)],
    Object.fromEntries(columns.map((name) => [`${name}.`, name])),
  );
  const { samples, dropped } = await read(source, settings);
  return { rows: samples.map(Object.values), dropped };
}

const unit = (...texts: string[][]) =>
  `<tu>${texts.map(([tag, text]) => `<tuv xml:lang="${tag}"><seg>${text}</seg></tuv>`).join("")}</tu>\n`;
const memory = (units: string, declaration = "") =>
  `${declaration}<tmx><header srclang="de"/><body>\n${units}</body></tmx>`;
const word = (id: string, form: string, tag: string) => [id, form, "_", tag, ..."______"].join("\t");
const CONLLU = [
  "# a remark",
  "# text = Zum Kai",
  word("1-2", "Zum", "_"),
  word("1", "Zu", "ADP"),
  word("2", "dem", "DET"),
  word("2.1", "x", "X"),
  word("3", "10 000", "NUM"),
  "",
  "# more",
  word("1", "#", "SYM"),
].join("\n");
const DOCUMENT = '<doc id="7" url="u" title="A "B"">\nA\n\n  b\n</doc>\n';

test.each([
  [
    "fastText",
    FASTTEXT,
    "__label__a one  two\r\n\r\nthree __label__b\nx__label__y __label__c\tz",
    ["text", "label"],
    [
      ["one  two", "a"],
      ["three", "b"],
      ["x__label__y z", "c"],
    ],
  ],
  [
    "triple bars",
    TRIPLE_BARS,
    "a|||b ||| c | d\n\n||| e\nf |||\n",
    ["0", "1"],
    [
      ["a|||b", "c | d"],
      ["", "e"],
      ["f", ""],
    ],
  ],
  ["triple bars around an empty cell", TRIPLE_BARS, "a ||| ||| c", ["0", "1", "2"], [["a", "", "c"]]],
  [
    "CoNLL",
    CONLL,
    "-DOCSTART- -X- O\n\n# SYM O\n1  CD B-N\n \n\nGo VB O",
    ["0", "2"],
    [
      ["# 1", "O B-N"],
      ["Go", "O"],
    ],
  ],
  [
    "CoNLL-U",
    CONLL,
    CONLLU,
    ["form", "upos"],
    [
      ["Zu dem 10_000", "ADP DET NUM"],
      ["#", "SYM"],
    ],
  ],
  [
    "SGML",
    SGML,
    "<DOC docid='d'><p><seg id=1> Q&A: 1 < 2 </seg><SEG>a\nb</SEG>\n<seg id=\"3\"/><seg>&amp;lt; &#233;&#x1F600; &#xD800; &nbsp;</seg>",
    ["text", "docid"],
    [
      ["Q&A: 1 < 2", "d"],
      ["a\nb", "d"],
      ["", "d"],
      ["&lt; é😀 &#xD800; &nbsp;", "d"],
    ],
  ],
  ["WikiExtractor", WIKI_DOCUMENTS, `${DOCUMENT}\n`, ["title", "text"], [['A "B"', "A\n\n  b"]]],
  [
    "TMX",
    TMX,
    memory(
      unit(
        ["EN_us", "a <bpt>&lt;b></bpt><hi>b</hi><ept>&lt;/b></ept> &amp; <![CDATA[<c>]]>"],
        ["de", "d"],
        ["de", "e"],
      ),
    ),
    ["en-us", "de"],
    [["a b & <c>", "d"]],
  ],
])("%s", async (_, format, content, columns, rows) => {
  expect(await rowsOf(format, content, columns)).toEqual({ rows, dropped: {} });
});

test.each([
  [FASTTEXT, "__label__a one\ntwo\n", "text", /line 2: the line has no __label__/],
  [
    FASTTEXT,
    "__label__a one\n__label__a __label__b two\n",
    "label",
    /line 2: .*several labels.*--targets_column=labels/,
  ],
  [FASTTEXT, bytes("__label__a é ü\n__label__a ", 0xff, "\n"), "text", /line 2: /],
  [TRIPLE_BARS, "a ||| b\nc ||| d ||| e\n", "0", /line 2: the line has 3 cells, but the first has 2/],
  [CONLL, "a O\n\nb O\nc\nd O\n", "0", /line 3: word 2 of this sentence has 1 column/],
  [CONLL, bytes("é O\nü O\n\nb O\n", 0xff, " O\nd O\n"), "0", /line 5: /],
  [SGML, "<seg>a\n<seg>b</seg>\n", "text", /line 1: this <seg> has no <\/seg>/],
  [SGML, "<seg>a</seg>\n<seg>b\n", "text", /line 2: this <seg> has no <\/seg>/],
  [WIKI_DOCUMENTS, `${DOCUMENT}stray\n`, "text", /line 6: this line is in no <doc>/],
  [TMX, memory(unit(["en", "a"]) + unit(["de", "b"])), "en", /line 3: the translation unit has no "en"/],
])("a broken record is named, or skipped whole: %#", async (format, content, column, message) => {
  await expect(rowsOf(format, content, [column], { encoding: "utf-8" })).rejects.toThrow(message);
  const { rows, dropped } = await rowsOf(format, content, [column], { encoding: "utf-8", onError: "skip" });
  expect([rows.length, Object.values(dropped)]).toEqual([1, [1]]);
});

test("a record of many lines is held to the size limit", async () => {
  const content = `${"word O\n".repeat(100)}\nlast O\n`;
  expect(await rowsOf(CONLL, content, ["0"], { maxSampleBytes: 50, onError: "skip" })).toEqual({
    rows: [["last"]],
    dropped: { "over the sample size limit": 1 },
  });
});

describe("TMX", () => {
  const units = unit(["en", "Greetings"], ["de", "Grüße"]);

  test.each([
    iconv.encode(`\ufeff${memory(units, '<?xml version="1.0" encoding="UTF-16"?>')}`, "utf16le"),
    iconv.encode(memory(units, '<?xml version="1.0" encoding="ISO-8859-1"?>'), "latin1"),
  ])("in another encoding, with the source language first: %#", async (content) => {
    expect(await describeCorpus(TMX, file("a.tmx", content))).toEqual({
      columns: ["de", "en"],
      firstRows: [["Grüße", "Greetings"]],
    });
  });

  test("that is cut short or empty is refused", async () => {
    await expect(rowsOf(TMX, memory(units).slice(0, -9), ["en"])).rejects.toThrow(/not valid XML/);
    await expect(describeCorpus(TMX, file("a.tmx", memory("")))).rejects.toThrow(/has no translation unit/);
  });
});

test("SGML files are paired only if they are of one test set", async () => {
  const pair = (targets: string) =>
    read(readSegmentPairs([file("a", "<doc docid=x><seg>a</seg>")], [file("b", targets)]));
  expect((await pair("<doc docid=x>\n<p>\n<seg>b</seg>")).samples).toEqual([{ inputs: "a", targets: "b" }]);
  await expect(pair("<seg>b</seg><seg>c</seg>")).rejects.toThrow(/it has 1 segment, but .* has 2/);
  await expect(pair("<doc docid=y><seg>b</seg>")).rejects.toThrow(/in the document "x", but .* "y"/);
});

test.each([
  ["fastText", FASTTEXT, "text"],
  ["triple bars", TRIPLE_BARS, "0"],
  ["CoNLL", CONLL, "0"],
  ["SGML", SGML, "text"],
  ["WikiExtractor", WIKI_DOCUMENTS, "text"],
  ["TMX", TMX, "en"],
])("any bytes give %s's reader a result or an error of ours", async (_, format, column) => {
  const pieces = [
    "\n",
    "\r",
    "\t",
    " ",
    "a",
    "é",
    "#",
    "1",
    "__label__",
    "|||",
    "<",
    ">",
    "&#",
    ";",
    "<seg>",
    "</seg>",
    "<doc ",
    "</doc>",
    "<tu>",
    "</tu>",
    '<tuv lang="en">',
    "</tuv>",
    DOCUMENT.split("\n")[0],
    '<?xml version="1.0" encoding="x"?>',
    0xff,
    0,
  ];
  const path = file("a", "");
  const survives = async (content: (string | number)[], onError: "fail" | "skip") => {
    writeFileSync(path, bytes(...content));
    const outcome = await read(readCorpus(format, [path], { x: column }), { onError, maxSampleBytes: 100 }).catch(
      (error) => error,
    );
    return outcome instanceof InputError || outcome.samples.every(({ x }) => x.isWellFormed());
  };
  const content = fc.array(fc.constantFrom(...pieces), { maxLength: 30, size: "max" });
  await fc.assert(fc.asyncProperty(content, fc.constantFrom("fail", "skip"), survives), { numRuns: 80 });
});
