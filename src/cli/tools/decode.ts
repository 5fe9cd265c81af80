import { T2TError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { textFlag } from "../command.js";
import { printable, tell } from "../output.js";
import { tool } from "./tool.js";

function parseIds(line: string, vocabSize: number): number[] {
  return (line.match(/\S+/g) ?? []).map((word) => {
    if (!/^\d+$/.test(word))
      throw new T2TError(`${showValue(word)} is no id. A line is whole numbers with spaces between.`);
    if (Number(word) < vocabSize) return Number(word);
    throw new T2TError(
      `there is no id ${word.slice(0, 20)}: the vocabulary goes from 0 to ${vocabSize - 1}. Is it the right one?`,
    );
  });
}

export const decodeTool = tool(
  "decode",
  "Turn each line of ids on stdin into text",
  (parser) =>
    parser.options({ vocab: { ...textFlag("A vocabulary of subwords or of whole words"), demandOption: true } }),
  async (flags) => {
    const { openVocabulary } = await import("../../tokenizers/open-vocabulary.js");
    const { filterLines } = await import("../line-filter.js");
    const { tokenizer } = openVocabulary(flags.vocab, { onWarning: tell });
    // Even in a pipe a line break is escaped, or the lines would no longer match the input's.
    const asOneLine = process.stdout.isTTY ? printable : (text: string) => text.replaceAll("\n", "\\n");
    await filterLines((line) =>
      asOneLine(tokenizer.decode(parseIds(line, tokenizer.vocabSize), { stripExtraneous: true })),
    );
  },
);
