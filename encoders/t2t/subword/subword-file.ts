// A `.subwords` file has one subtoken on each line, in single quotes.
import { VocabularyError } from "../../core/errors.js";
import { vocabularyLines } from "../../core/vocabulary-file.js";
import { trimWhiteSpaceEnd } from "../../core/white-space.js";

export function formatSubwordFile(subtokens: readonly string[]): string {
  return subtokens.length === 0 ? "" : `'${subtokens.join("'\n'")}'\n`;
}

function parseLine(line: string): string {
  const entry = trimWhiteSpaceEnd(line);
  return (entry[0] === "'" || entry[0] === '"') && entry.at(-1) === entry[0] ? entry.slice(1, -1) : entry;
}

/** The quick way, for a file in which every line is in single quotes. */
function parseIfRegular(text: string): string[] | undefined {
  if (text.length < 3 || !text.startsWith("'") || !text.endsWith("'\n")) return undefined;
  const subtokens = text.slice(1, -2).split("'\n'");
  return subtokens.join("").includes("\n") ? undefined : subtokens;
}

/** A newline in the alphabet was saved as two lines of one `'` each. They load as empty entries that match nothing. */
export function parseSubwordFile(text: string, source: string): string[] {
  const subtokens = parseIfRegular(text) ?? vocabularyLines(text).map(parseLine);
  if (!subtokens.some((subtoken) => subtoken.endsWith("_"))) {
    throw new VocabularyError(
      `${source} is no subword vocabulary: no entry ends in "_". For a list of whole words, use the token type.`,
    );
  }
  return subtokens;
}
