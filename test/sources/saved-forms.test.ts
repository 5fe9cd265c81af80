// Each way in which people save a file, in each reader, against the samples of the clean file.
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { readClassFolders } from "../../src/sources/class-folders.js";
import { readLines, readParallelText } from "../../src/sources/lines/lines.js";
import { readTable } from "../../src/sources/tables/table.js";
import { collect, scratch } from "../scratch.js";
import { bytes, file, read } from "./helpers.js";

const PAIRS = [
  { inputs: "Good morning", targets: "Schöne Grüße aus Köln" },
  { inputs: "The café costs 5 €", targets: "Er sagte „hallo“ – und ging" },
  { inputs: "null", targets: "NA" },
  { inputs: "007", targets: "1e3" },
];
const columns = { inputs: "english", targets: "german" };
const RECORDS = PAIRS.map(({ inputs, targets }) => ({ english: inputs, german: targets }));
const lines = (texts: string[]) => texts.map((text) => `${text}\n`).join("");
const table = (delimiter: string, cell = (text: string) => text) =>
  lines([columns, ...PAIRS].map((row) => cell(row.inputs) + delimiter + cell(row.targets)));

type Save = (text: string) => string | Uint8Array;
const FORMS: [name: string, save: Save, detected?: string][] = [
  ["clean", (text) => text],
  ["UTF-8 with a mark", (text) => `\ufeff${text}`],
  ...["UTF-16LE", "UTF-16BE", "UTF-32LE"].map((name): (typeof FORMS)[0] => [
    `${name} with a mark`,
    (text) => iconv.encode(text, name, { addBOM: true }),
    name,
  ]),
  ...["UTF-16LE", "UTF-16BE", "windows-1252"].map((name): (typeof FORMS)[0] => [
    name,
    (text) => iconv.encode(text, name),
    name,
  ]),
  ["CRLF", (text) => text.replaceAll("\n", "\r\n")],
  ["CR CR LF", (text) => text.replaceAll("\n", "\r\r\n")],
  ["CR", (text) => text.replaceAll("\n", "\r")],
  ["mixed line ends", (text) => text.replace("\n", "\r\n")],
  ["no final newline", (text) => text.trimEnd()],
  ["spaces at line ends", (text) => text.replaceAll("\n", " \n")],
  ["gzip", (text) => gzipSync(text)],
  ["gzip in two members", (text) => bytes(gzipSync(text.slice(0, 9)), gzipSync(text.slice(9)))],
  [
    "gzipped UTF-16 with CRLF",
    (text) => gzipSync(iconv.encode(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")),
    "UTF-16LE",
  ],
];

const [INPUTS, TARGETS] = [PAIRS.map((pair) => pair.inputs), PAIRS.map((pair) => pair.targets)];
const tableReader = (name: string, text: string) => (save: Save) => readTable(file(name, save(text)), { columns });
const READERS: [name: string, open: (save: Save) => AsyncIterable<unknown>, expected: unknown[]][] = [
  ["lines", (save) => readLines(file("a.txt", save(lines(TARGETS)))), TARGETS],
  ["parallel", (save) => readParallelText(file("a.en", lines(INPUTS)), file("a.de", save(lines(TARGETS)))), PAIRS],
  ["CSV", tableReader("a.csv", table(",")), PAIRS],
  [
    "quoted CSV",
    tableReader(
      "a.csv",
      table(",", (text) => `"${text}"`),
    ),
    PAIRS,
  ],
  ["TSV", tableReader("a.tsv", table("\t")), PAIRS],
  ["JSON Lines", tableReader("a.jsonl", lines(RECORDS.map((record) => JSON.stringify(record)))), PAIRS],
  ["JSON", tableReader("a.json", `${JSON.stringify(RECORDS, null, 2)}\n`), PAIRS],
  [
    "class folders",
    (save) => readClassFolders(join(scratch({ "all/pos/1.txt": save(`${TARGETS[0]}\n`) }), "all")),
    [{ inputs: TARGETS[0], label: "pos" }],
  ],
];

describe.each(READERS)("%s", (reader, open, expected) => {
  test.each(FORMS)("%s", async (form, save, encoding = undefined) => {
    const trimsTexts = form === "spaces at line ends" && ["lines", "parallel", "CSV", "TSV"].includes(reader);
    const detected = trimsTexts ? "--trim=false" : encoding;
    const { samples, notices, dropped } = await read(open(save));
    expect(samples).toEqual(expected);
    expect(notices).toEqual(detected ? [expect.stringContaining(detected)] : []);
    expect(notices.join()).not.toContain("t2t-test-");
    expect(dropped).toEqual({});
  });
});

const CSV = table(",");
describe.each([
  ["by name", columns],
  ["by position", { inputs: 0, targets: 1 }],
])("columns %s", (_, columns) => {
  test.each([
    ["semicolons", table(";")],
    ["tabs", table("\t")],
    ["bars", table("|")],
    ["spaces after commas", table(", ")],
    ["spaces around quoted cells", table(",", (text) => ` "${text}" `)],
    ["quoted cells and tabs", table("\t", (text) => `"${text}"`)],
    ["a sep= line", `sep=;\r\n${table(";")}`],
    ["a sep= line with a mark and a rare delimiter", `\ufeffsep=^\n${table("^")}`],
    ["a title", `My phrases\n${CSV}`],
    ["a title and an empty row", `My phrases\n\n${CSV}`],
    ["a title as a spreadsheet pads it", `My phrases,\n,\n${CSV}`],
    ["a title with a comma above semicolons", `Phrases, 2024\n${table(";")}`],
    ["a title that is a column's name", `English\n${CSV}`],
    ["notes", `# made by hand, mostly\nExported:,2024-01-01\n\n${CSV}`],
    ["a header in capitals with spaces", CSV.replace("english,german", " English ,GERMAN\u00a0")],
    ["empty rows", `\n${CSV.replace("null", "\n  \n,\nnull")},\n\n`],
    ["an empty column on the right", CSV.replaceAll("\n", ",\n")],
    ["a delimiter after each row but the header", CSV.replaceAll("\n", ",\n").replace(",\n", "\n")],
    ["another column", CSV.replaceAll("\n", ",1\n").replace(",1\n", ",id\n")],
  ])("%s", async (_, text) => {
    expect(await collect(readTable(file("a.csv", text), { columns }))).toEqual(PAIRS);
  });
});

test.each(["\n", "\r\n", "\r"])("a line break in a quoted cell is \\n in a file saved with %j", async (end) => {
  for (const [name, delimiter] of [
    ["a.csv", ","],
    ["a.tsv", "\t"],
  ]) {
    const text = 'english,german\n"one\n\ntwo",x\ny,"a ""b""\nc"\n'.replaceAll("\n", end).replaceAll(",", delimiter);
    expect(await collect(readTable(file(name, text), { columns }))).toEqual([
      { inputs: "one\n\ntwo", targets: "x" },
      { inputs: "y", targets: 'a "b"\nc' },
    ]);
  }
});

test("U+2028, U+2029 and U+0085 end no line, and a lone \\r in a line is dropped", async () => {
  const text = "a\u2028b\u2029c\u0085d";
  const sources = [
    readLines(file("a.txt", `${text}\n\u3000x\ry \n`)).as("text"),
    ...Object.entries({
      "a.csv": `text,n\n${text},1\n\u3000x\ry ,2\n`,
      "a.tsv": `n\ttext\n1\t${text}\n2\t\u3000x\ry \n`,
      "a.jsonl": `{"text":"${text}"}\n{"text":"\u3000xy "}\n`,
      "a.json": `[{"text":"${text}"},{"text":"\u3000xy "}]`,
    }).map(([name, content]) => readTable(file(name, content), { columns: { text: "text" } })),
  ];
  for (const source of sources) expect(await collect(source)).toEqual([{ text }, { text: "xy" }]);
});
