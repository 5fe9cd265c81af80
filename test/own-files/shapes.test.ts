// What shape files are taken to have.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { delimiterOf } from "../../src/own-files/shapes/delimited.js";
import { CLASSIFIED, ENGLISH, GERMAN, MOODS, PAIRS, jsonLines, lines, readFrom } from "./helpers.js";

const swapped = (rows: string[][]) => rows.map((row) => row.toReversed());
const sgml = (texts: string[]) =>
  lines([
    '<refset setid="x">',
    '<doc docid="a">',
    ...texts.map((text) => `<seg id="1">${text}</seg>`),
    "</doc>",
    "</refset>",
  ]);
const tmx = (languages: string[]) =>
  `<?xml version="1.0"?>\n<tmx version="1.4"><header srclang="en"/><body>${PAIRS.map(
    (pair) =>
      `<tu>${languages.map((tag) => `<tuv xml:lang="${tag}"><seg>${pair[tag.startsWith("en") ? 0 : 1]}</seg></tuv>`).join("")}</tu>`,
  ).join("\n")}</body></tmx>`;
const TAGGED = "Ada B-PER\nrows O\n\nTo O\nLeith B-LOC\n. O\n";

describe("a table in a text file", () => {
  test.each([
    ["tabs", lines(PAIRS, "\t"), PAIRS],
    ["tabs and Windows' line ends", lines(PAIRS, "\t").replaceAll("\n", "\r\n"), PAIRS],
    [
      "a column of attributions",
      lines(
        PAIRS.map((pair, id) => [...pair, `CC-BY 2.0 (France) #${id}`]),
        "\t",
      ),
      PAIRS,
    ],
    ["a title and a header", lines(["Phrases", "", "english\tgerman", ...PAIRS], "\t"), PAIRS],
    ["the class first", lines(swapped(MOODS), "\t"), CLASSIFIED],
    [
      "numbered sentences",
      lines(
        ENGLISH.map((text, index) => [index + 1, text]),
        "\t",
      ),
      ENGLISH,
    ],
    ["semicolons and a header", lines(["text;label", ...MOODS], ";"), CLASSIFIED],
    ["semicolons and no header", lines(MOODS, ";"), CLASSIFIED],
    ["commas and quotes", lines(MOODS.map(([text, mood]) => [`"${text}"`, mood])), CLASSIFIED],
    ["bars", lines(PAIRS, "|"), PAIRS],
    ["triple bars", lines(PAIRS, " ||| "), PAIRS],
    ["fastText's labels", lines(MOODS.map(([text, mood]) => `__label__${mood} ${text}`)), CLASSIFIED],
    ["JSON Lines", jsonLines(ENGLISH.map((text) => ({ text }))), ENGLISH],
    ["TMX", tmx(["de-DE", "en-GB"]), PAIRS],
    ["SGML", sgml(ENGLISH), ENGLISH],
    [
      "CoNLL",
      TAGGED,
      [
        ["Ada rows", "B-PER O"],
        ["To Leith .", "O B-LOC O"],
      ],
    ],
    [
      "WikiExtractor's documents",
      '<doc id="1" url="u" title="Oar">\nOar\n\nAn oar rows.\n</doc>\n',
      ["Oar\n\nAn oar rows."],
    ],
  ])("with %s is read as one, unless --unit says otherwise", async (_, text, examples) => {
    const read = await readFrom({ "a.txt.gz": gzipSync(text) }, "--from=a.txt.gz");
    expect(read.train).toEqual(examples);
    expect(read.notes).toMatch(/Reading a\.txt\.gz as .* pass --unit=line/);
    const asLines = await readFrom({ "a.txt": text }, "--from=a.txt", "--unit=line");
    expect([asLines.train, asLines.notes]).toEqual([
      text
        .trimEnd()
        .split("\n")
        .map((line) => line.trim()),
      "",
    ]);
  });

  test("a broken row is named, and does not make the table prose", async () => {
    const files = { "a.txt": lines([...PAIRS, ["one", "two", "three"]], "\t") };
    await expect(readFrom(files, "--from=a.txt")).rejects.toThrow(/line 7: the row has 3 cells/);
  });

  test("a small eval file is read as the training file is", async () => {
    const files = { "a.txt": lines(PAIRS, ";"), "b.txt": "Yes;Ja" };
    expect((await readFrom(files, "--from=a.txt", "--eval_from=b.txt")).eval).toEqual([["Yes", "Ja"]]);
  });

  test("--delimiter and --header are obeyed", async () => {
    const files = { "a.txt": lines(PAIRS, "~"), "b.txt": lines(PAIRS, "\t"), "c.txt": lines(PAIRS, " ||| ") };
    expect((await readFrom(files, "--from=a.txt", "--delimiter=~")).train).toEqual(PAIRS);
    expect((await readFrom(files, "--from=b.txt", "--header=True")).train).toEqual(PAIRS.slice(1));
    expect((await readFrom(files, "--from=c.txt", "--delimiter=|||")).train).toEqual(PAIRS);
  });

  test("a few lines without triple bars do not make the others prose", async () => {
    const files = { "a.txt": `${lines(PAIRS, " ||| ")}No space||| Kein Platz\n` };
    await expect(readFrom(files, "--from=a.txt")).rejects.toThrow(/line 7.*has no " \|\|\| "/);
    expect((await readFrom(files, "--from=a.txt", "--on_error=skip")).train).toEqual(PAIRS);
  });

  test("column flags choose among the columns of a corpus", async () => {
    const files = { "a.tmx": tmx(["en-GB", "de", "fr"]), "b.tmx": tmx(["en", "de"]), "c.txt": lines(PAIRS, " ||| ") };
    await expect(readFrom(files, "--from=a.tmx")).rejects.toThrow(/not clear.*"en-gb", "de", "fr"/);
    expect((await readFrom(files, "--from=a.tmx", "--inputs_column=de", "--targets_column=EN")).train).toEqual(
      swapped(PAIRS),
    );
    expect((await readFrom(files, "--from=b.tmx", "--inputs_column=de")).train).toEqual(swapped(PAIRS));
    expect((await readFrom(files, "--from=b.tmx", "--targets_column=en")).train).toEqual(ENGLISH);
    expect((await readFrom(files, "--from=c.txt", "--inputs_column=1")).train).toEqual(swapped(PAIRS));
  });

  test("lines with several fastText labels get them as text", async () => {
    const { train } = await readFrom({ "a.txt": "__label__a __label__b one\n__label__a two\n" }, "--from=a.txt");
    expect(train).toEqual([
      ["one", "a b"],
      ["two", "a"],
    ]);
  });

  test("parallel SGML is paired by segment, also as the test set of parallel lines", async () => {
    const files = { "a.x": "Yes", "a.y": "Ja", "src.sgm": sgml(ENGLISH), "ref.sgm": sgml(GERMAN) };
    const flags = ["--from=a.x", "--targets_from=a.y", "--test_from=src.sgm", "--test_targets_from=ref.sgm"];
    expect(await readFrom(files, ...flags)).toMatchObject({ train: [["Yes", "Ja"]], test: PAIRS });
    await expect(readFrom(files, "--from=src.sgm", "--from=a.x")).rejects.toThrow(/two kinds/);
  });
});

describe("prose is no table", () => {
  const each = (make: (text: string, index: number) => string) => [...ENGLISH, ...GERMAN].map(make);
  test.each([
    ["a comma on every line", each((text) => `Well, ${text}`)],
    ["a semicolon on every line", each((text) => `She spoke; ${text}`)],
    ["a refrain after a comma", each((text) => `${text}, heave ho`)],
    ["a comma at the end of every line", each((text) => `${text},`)],
    ["a number with a comma on every line", each((text, index) => `${text} It cost ${index + 1},000 crowns.`)],
    ["indented paragraphs", each((text) => `\t${text}`)],
    ["tabs at the ends of lines", each((text) => `${text}\t`)],
    ["a play", each((text, index) => `${index % 2 ? "MATE" : "COOK"}\t${text}\n`)],
    ["verse with a line number now and then", each((text, index) => (index % 5 ? text : `${text}\t${index}`))],
    ["statements of code", each((_, index) => `total += weights[${index}];`)],
    ["calls in code", each((_, index) => `draw(${index},${index * 7 + 3})`)],
    ["a Markdown table", each((text) => `| ${text} | x |`)],
    [
      "Chinese verse",
      [
        "江上船已远,岸边人未归",
        "风起云初散,潮来月正明",
        "灯下补旧网,门前数晚星",
        "雾重钟声近,沙平雁影低",
        "水冷鱼难见,山空鸟自鸣",
        "帆落天将暮,炊烟绕小村",
      ],
    ],
    ["stanzas of two words a line", ["Grey sea", "Cold wind", "", "Low sun", "Long night", "", "No sail", "No bird"]],
    ["a heading that lists usual names", ["Question,answer", ...ENGLISH]],
    ["a word on __label__", ["A line starts with __label__ in that format.", ...ENGLISH]],
    ["HTML", ["<html>", "<p>Hello</p>", "</html>"]],
  ])("with %s", async (_, prose) => {
    const { own } = await readFrom({ "a.txt": lines(prose) }, "--from=a.txt");
    expect(own.train.shape).toBe("lines");
  });

  test("however its clauses are joined", () => {
    const clause = fc.array(fc.constantFrom("the", "tide", "turns", "and", "we", "wait", "1", "Text"), {
      minLength: 1,
      maxLength: 4,
    });
    const sentence = fc.tuple(fc.array(clause, { minLength: 2, maxLength: 3 }), fc.constantFrom(", ", "; ", " | "));
    const prose = fc.array(
      sentence.map(([clauses, mark]) => clauses.map((words) => words.join(" ")).join(mark)),
      { minLength: 1 },
    );
    const isProse = (text: string[]) =>
      delimiterOf({ path: "a", lines: text, filled: text, isWholeFile: true }) === undefined;
    fc.assert(fc.property(prose, isProse), { numRuns: 500 });
  });

  test("and one table among texts does not make them tables", async () => {
    const read = await readFrom({ "d/a.txt": lines(PAIRS, "\t"), "d/b.txt": lines(ENGLISH) }, "--from=d");
    expect([read.own.train.shape, read.notes]).toEqual(["lines", expect.stringContaining("pass --delimiter=tab")]);
  });
});

describe("files that are named by their language", () => {
  test.each([
    ["a.en", "a.de"],
    ["news.fr-de.fr", "news.fr-de.de"],
    ["a.src.txt", "a.tgt.txt"],
    ["source.a.txt", "target.a.txt"],
  ])("%s beside %s is parallel text", async (inputs, targets) => {
    const read = await readFrom({ [`d/${inputs}`]: lines(ENGLISH), [`d/${targets}`]: lines(GERMAN) }, "--from=d");
    expect([read.train, read.notes]).toEqual([PAIRS, expect.stringContaining("--targets_from")]);
  });

  test("in each split", async () => {
    const files = { "d/train.en": lines(ENGLISH), "d/train.de": lines(GERMAN), "d/val.en": "Yes", "d/val.de": "Ja" };
    expect(await readFrom(files, "--from=d")).toMatchObject({ train: PAIRS, eval: [["Yes", "Ja"]] });
  });

  test.each([
    ["one is named", { "a.de": "Ja", "a.en": "Yes" }, "--from=a.de", ["Ja"]],
    ["their lengths are far apart", { "a.de": "Ja", "a.en": "Yes\nNo" }, "--from=a.*", ["Ja", "Yes", "No"]],
    ["there are three", { "a.de": "Ja", "a.en": "Yes", "a.fr": "Oui" }, "--from=a.*", ["Ja", "Yes", "Oui"]],
  ])("stay a language model, with a hint, if %s", async (_, files, flag, examples) => {
    expect(await readFrom(files, flag)).toMatchObject({
      train: examples,
      notes: expect.stringContaining("--targets_from"),
    });
  });

  test("a lost line is an error", async () => {
    const files = { "d/a.en": "Yes\n".repeat(20), "d/a.de": "Ja\n".repeat(19) };
    await expect(readFrom(files, "--from=d")).rejects.toThrow(/20 lines, but .* 19 lines/);
  });
});

describe("folders", () => {
  test("WikiExtractor's and Hive's are no classes", async () => {
    expect((await readFrom({ "t/AA/wiki_00": "a", "t/AB/wiki_00": "b" }, "--from=t")).train).toEqual(["a", "b"]);
    expect((await readFrom({ "t/year=1/a.txt": "a", "t/year=2/a.txt": "b" }, "--from=t")).train).toEqual(["a", "b"]);
  });

  test("Hive's are a column, which is the class if its name says so", async () => {
    const files = { "t/year=1/label=a%2Fb/0.jsonl": '{"text":"one"}', "t/year=2/label=c/0.jsonl": '{"text":"two"}' };
    const labelled = (first: string, second: string) => [
      ["one", { label: first }],
      ["two", { label: second }],
    ];
    expect((await readFrom(files, "--from=t")).train).toEqual(labelled("a/b", "c"));
    expect((await readFrom(files, "--from=t", "--label_column=year")).train).toEqual(labelled("1", "2"));
    expect((await readFrom(files, "--from=t", "--targets_template={year}: {text}")).train).toEqual([
      "1: one",
      "2: two",
    ]);
    const texts = { "t/label=a/part-0000.txt": "one", "t/label=c/part-0000.txt": "two" };
    expect((await readFrom(texts, "--from=t")).train).toEqual(labelled("a", "c"));
    const withNull = { ...files, "t/year=2/label=__HIVE_DEFAULT_PARTITION__/0.jsonl": '{"text":"three"}' };
    await expect(readFrom(withNull, "--from=t")).rejects.toThrow(/no folder above it gives a value for "label"/);
  });

  test("--unit says what an example of a class is", async () => {
    const files = { "c/a/1.txt": "one\ntwo", "c/b/1.txt": "three", "c/index.csv": "x,y" };
    expect((await readFrom(files, "--from=c")).train!.map(([text]) => text)).toEqual(["one\ntwo", "three"]);
    expect((await readFrom(files, "--from=c", "--unit=line")).train).toEqual([
      ["one", { label: "a" }],
      ["two", { label: "a" }],
      ["three", { label: "b" }],
    ]);
  });
});

describe("flags on how to read", () => {
  const FILES = {
    "a.txt": "  one\rtwo\nthree\n\nfour\n",
    "a.csv": "en,de\na,b",
    "a.jsonl": '{"text":" a\\n"}',
    "a.conll": TAGGED,
  };

  test.each([
    [["--from=a.txt"], ["one\rtwo", "three", "", "four"]],
    [
      ["--from=a.txt", "--trim=false"],
      ["  one\rtwo", "three", "", "four"],
    ],
    [["--from=a.jsonl", "--no-trim"], [" a\n"]],
    [["--from=a.jsonl", "--trim=True"], ["a"]],
    [
      ["--from=a.{txt,jsonl}", "--unit=file"],
      [FILES["a.jsonl"], expect.stringMatching(/^one.*three\n\nfour$/s)],
    ],
    [
      ["--from=a.txt", "--unit=paragraph"],
      [expect.stringMatching(/^one.two\nthree$/s), "four"],
    ],
  ])("%j is obeyed", async (flags, examples) => {
    expect((await readFrom(FILES, ...flags)).train).toEqual(examples);
  });

  test.each([
    [["--from=a.txt", "--header"], /--header is for CSV.* read as plain text\. If they are a table, pass --delimiter/],
    [["--from=a.txt", "--no-quoting"], /--quoting is for CSV and TSV/],
    [["--from=a.txt", "--sheet=x"], /--sheet is for spreadsheets/],
    [["--from=a.csv", "--sheet=x"], /--sheet is for spreadsheets, and these files are read as CSV/],
    [["--from=a.csv", "--records=x.*"], /--records is for JSON/],
    [["--from=a.csv", "--unit=file"], /--unit is for plain text/],
    [["--from=a.jsonl", "--delimiter=;"], /--delimiter is for CSV and TSV, and these files are read as JSON Lines/],
    [["--from=a.jsonl", "--no-header"], /--header is for/],
    [["--from=a.conll", "--no-trim"], /--trim is for .* read as CoNLL/],
    [["--from=a.txt", "--targets_from=a.txt", "--unit=paragraph"], /--unit is for plain text/],
    [["--from=a.txt", "--targets_from=a.txt", "--delimiter=;"], /--delimiter is for/],
    [["--from=a.csv", "--header=maybe"], /--header takes true or false/],
    [["--from=a.csv", "--inputs_column=en", "--inputs-column", "de"], /given "en" and "de".*--inputs_template/],
    [["--from=a.csv", "--targets_column=en", "--targets_column=de"], /--targets_template/],
  ])("%j is refused", async (flags, message) => {
    await expect(readFrom(FILES, ...flags)).rejects.toThrow(message);
  });
});
