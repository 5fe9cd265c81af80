// CoNLL's tagged sentences: a word and its tags on each line, and an empty line after each sentence.
//
//   Ada NNP B-PER
//   left VBD O
//
// A record is a sentence, and a cell holds one column of all its lines, with spaces between: "Ada left", "B-PER O".
import { plural } from "../../support/format.js";
import type { Fault } from "../read-options.js";
import { positionNames } from "../tables/columns.js";
import type { Cells } from "./corpus.js";
import { lineFormat, type LineParser } from "./line-format.js";

/** The ten columns of Universal Dependencies' CoNLL-U. In other files, the columns are "0", "1" and so on. */
const CONLLU_COLUMNS = ["id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc"];

/** Tabs allow a space in a word. */
export function conllFields(line: string): string[] {
  const text = line.trim();
  return text.split(text.includes("\t") ? "\t" : / +/);
}

export function isConllU(fields: readonly string[]): boolean {
  return fields.length === CONLLU_COLUMNS.length && /^\d+([-.]\d+)?$/.test(fields[0]);
}

/** The mark between documents, or a comment such as `# sent_id = 1`. A line such as `# O` tags the word "#". */
export function isConllRemark(line: string): boolean {
  return /^(-DOCSTART-|# (newdoc|newpar|\S+ = |id ))/.test(line);
}

export const CONLL = lineFormat("sentence", () => new ConllParser());

class ConllParser implements LineParser {
  /** The fields of each line of the sentence so far. */
  private lines: string[][] = [];
  /** The columns' names, which the file's first word decides. */
  private columns: string[] | undefined;

  take(line: string): (Cells | Fault)[] {
    if (line.trim() === "") return this.finish();
    if (this.lines.length > 0 || !isConllRemark(line)) this.lines.push(conllFields(line));
    return [];
  }

  isInRecord(): boolean {
    return this.lines.length > 0;
  }

  finish(): (Cells | Fault)[] {
    const lines = this.lines.splice(0);
    const firstWord = lines.find(([field]) => !field.startsWith("#"));
    if (firstWord) this.columns ??= isConllU(firstWord) ? CONLLU_COLUMNS : positionNames(firstWord.length);
    const { columns = [] } = this;
    const words = wordsAmong(lines, columns);
    if (words.length === 0) return [];
    const ragged = words.findIndex((fields) => fields.length !== columns.length);
    if (ragged >= 0) {
      const problem =
        `word ${ragged + 1} of this sentence has ${plural(words[ragged].length, "column")}, but the file's first ` +
        `word has ${columns.length}. Correct it.`;
      return [{ reason: "ragged row", problem }];
    }
    // A space inside a word would put the words out of step with their tags.
    const column = (index: number): string => words.map((fields) => fields[index].replaceAll(" ", "_")).join(" ");
    return [new Map(columns.map((name, index) => [name, column(index)]))];
  }
}

function wordsAmong(lines: string[][], columns: readonly string[]): string[][] {
  // "1-2" spans words that have lines of their own, and "8.1" is a word that the sentence leaves out.
  if (columns === CONLLU_COLUMNS) return lines.filter(([id]) => !/^(#|\d+[-.]\d+$)/.test(id));
  // Elsewhere "#" may be a word, so a comment is a line before the sentence that does not have a word's columns.
  const start = lines.findIndex((fields) => !fields[0].startsWith("#") || fields.length === columns.length);
  return start < 0 ? [] : lines.slice(start);
}
