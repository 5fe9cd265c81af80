// The table of shapes. Whatever its files look like, each shape has columns, and can read some of them.
import { CONLL } from "../../sources/corpora/conll.js";
import { describeCorpus, readCorpus, type CorpusFormat } from "../../sources/corpora/corpus.js";
import { FASTTEXT } from "../../sources/corpora/fasttext.js";
import { readSegmentPairs, SGML } from "../../sources/corpora/sgml.js";
import { TMX } from "../../sources/corpora/tmx.js";
import { TRIPLE_BARS } from "../../sources/corpora/triple-bars.js";
import { WIKI_DOCUMENTS } from "../../sources/corpora/wiki-documents.js";
import { readLines, readParallelText } from "../../sources/lines/lines.js";
import { isPosition, type Column } from "../../sources/tables/columns.js";
import type { TextSource } from "../../sources/text-source.js";
import { rearrange } from "../../sources/rearrange.js";
import type { ColumnRoles, SampleReading } from "../description.js";
import { readClasses } from "./class-folders.js";
import type { ClassFolders, FileSet, PairedFiles, PlainFiles } from "./file-set.js";
import type { Columns, Shape } from "./shape.js";
import { TABLE } from "./table.js";

/** A shape whose columns are always the same. `read` gives all of them, in this order. */
function fixedShape<Files extends FileSet>(
  traits: Pick<Shape<Files>, "name" | "flags">,
  roles: Record<string, string>,
  read: (files: Files, reading: SampleReading) => TextSource<object>,
): Shape<Files> {
  const names = Object.values(roles);
  return {
    ...traits,
    fixedColumns: names,
    describe: () => ({ names, hasHeader: true, firstRows: [], usual: roles }),
    read(files, columns, reading) {
      const cells = Object.entries(columns).map(([key, name]) => [key, [names.indexOf(String(name))]] as const);
      return rearrange(read(files, reading), Object.fromEntries(cells));
    },
  };
}

function corpusShape(
  traits: Pick<Shape<PlainFiles>, "name" | "flags" | "fixedColumns">,
  format: CorpusFormat,
  usualRoles: (columns: Columns) => ColumnRoles | undefined = () => undefined,
): Shape<PlainFiles> {
  return {
    ...traits,
    async describe({ paths }) {
      const { columns: names, firstRows } = await describeCorpus(format, paths[0]);
      const columns = { names, firstRows, hasHeader: !names.every(isPosition) };
      return { ...columns, usual: usualRoles(columns) };
    },
    read({ paths }, columns, { text }) {
      const names = Object.entries(columns).map(([key, column]: [string, Column]) => [key, String(column)] as const);
      return readCorpus(format, paths, Object.fromEntries(names), { trim: text.trim });
    },
  };
}

function fastTextRoles({ names, firstRows }: Columns): ColumnRoles {
  const hasSeveralLabels = firstRows.some((row) => row[names.indexOf("label")] === undefined);
  return hasSeveralLabels ? { inputs: "text", targets: "labels" } : { inputs: "text", label: "label" };
}

function conllRoles({ names, firstRows }: Columns): ColumnRoles {
  if (names.includes("upos")) return { inputs: "form", targets: "upos" };
  if (names.length === 1) return { targets: "0" };
  const isNumbered = names.length > 2 && firstRows.every(([first]) => /^[01]( \d+)*$/.test(first ?? ""));
  return { inputs: isNumbered ? "1" : "0", targets: names.at(-1) };
}

const PAIR = { inputs: "inputs", targets: "targets" };

const SHAPES = {
  table: TABLE,
  lines: fixedShape<PlainFiles>(
    { name: "plain text", flags: ["unit", "trim"] },
    { targets: "text" },
    ({ paths }, { text }) => readLines(paths, { ...text, keepCarriageReturns: true }).as("targets"),
  ),
  parallel: fixedShape<PairedFiles>({ name: "parallel lines", flags: ["trim"] }, PAIR, ({ paths, targets }, { text }) =>
    readParallelText(paths, targets, { trim: text.trim, keepCarriageReturns: true }),
  ),
  "parallel sgml": fixedShape<PairedFiles>(
    { name: "parallel SGML", flags: ["trim"] },
    PAIR,
    ({ paths, targets }, { text }) => readSegmentPairs(paths, targets, { trim: text.trim }),
  ),
  classes: fixedShape<ClassFolders>(
    { name: "a folder for each class", flags: ["unit", "trim"] },
    { inputs: "text", label: "label" },
    readClasses,
  ),
  fasttext: corpusShape({ name: "fastText's lines", flags: ["trim"] }, FASTTEXT, fastTextRoles),
  "triple bars": corpusShape({ name: 'lines with " ||| "', flags: ["delimiter", "trim"] }, TRIPLE_BARS),
  conll: corpusShape({ name: "CoNLL", flags: [] }, CONLL, conllRoles),
  tmx: corpusShape({ name: "TMX", flags: ["trim"] }, TMX, ({ names }) =>
    names.length === 2 ? { inputs: names[0], targets: names[1] } : undefined,
  ),
  sgml: corpusShape({ name: "SGML", flags: ["trim"], fixedColumns: ["text", "docid"] }, SGML, () => ({
    targets: "text",
  })),
  "wiki documents": corpusShape(
    { name: "WikiExtractor's documents", flags: ["trim"], fixedColumns: ["id", "url", "title", "text"] },
    WIKI_DOCUMENTS,
    () => ({ targets: "text" }),
  ),
} satisfies Record<FileSet["shape"], unknown>;

export function shapeOf({ shape }: Pick<FileSet, "shape">): Shape<FileSet> {
  return SHAPES[shape] as Shape<FileSet>;
}
