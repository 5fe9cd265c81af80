import { T2TError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { switchFlag } from "../command.js";
import { jsonLine, printable } from "../output.js";
import { tool } from "./tool.js";
import { ENCODER_FLAGS } from "./vocabulary-flags.js";

function checkedId(word: string, vocabSize: number): number {
  if (Number(word) < vocabSize) return Number(word);
  throw new T2TError(
    `there is no id ${word.slice(0, 20)}: the vocabulary goes from 0 to ${vocabSize - 1}. Is it the right one?`,
  );
}

function parseIds(line: string, vocabSize: number): number[] {
  return (line.match(/\S+/g) ?? []).map((word) => {
    if (/^\d+$/.test(word)) return checkedId(word, vocabSize);
    throw new T2TError(`${showValue(word)} is no id. A line is whole numbers with spaces between.`);
  });
}

function parseJsonIds(line: string, vocabSize: number): number[] {
  let ids: unknown;
  try {
    ids = JSON.parse(line);
  } catch {
    // The message below covers this too.
  }
  if (Array.isArray(ids) && ids.every((id) => Number.isInteger(id) && id >= 0)) {
    return ids.map((id) => checkedId(String(id), vocabSize));
  }
  throw new T2TError(`${showValue(line)} is no JSON array of ids. With --json, a line is one, such as [4, 17].`);
}

/** Even in a pipe a line break is escaped, or the lines would no longer match the input's. */
function asOneLine(text: string): string {
  return process.stdout.isTTY ? printable(text) : text.replaceAll("\n", "\\n");
}

export const decodeTool = tool(
  "decode",
  "Turn each line of ids on stdin into text",
  (parser) =>
    parser.options({
      ...ENCODER_FLAGS,
      json: switchFlag("Read a JSON array on each line, and write a JSON string"),
    }),
  async (flags) => {
    const { filterLines } = await import("../line-filter.js");
    const tokenizer = await import("./chosen-vocabulary.js").then(({ encoderOf }) => encoderOf(flags));
    const parse = flags.json ? parseJsonIds : parseIds;
    const format = flags.json ? jsonLine : asOneLine;
    // Where the special ids are also words, a line that ends in one may well end in that word.
    const stripExtraneous = !tokenizer.reservesNoIds;
    await filterLines((line) => format(tokenizer.decode(parse(line, tokenizer.vocabSize), { stripExtraneous })));
  },
);
