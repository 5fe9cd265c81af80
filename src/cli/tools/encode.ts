import { T2TError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";
import { switchFlag, textFlag } from "../command.js";
import { TOKENIZER_FLAGS } from "../datagen/tokenizer-flags.js";
import { tool } from "./tool.js";
import { ENCODER_FLAGS } from "./vocabulary-flags.js";

function parseText(line: string): string {
  let text: unknown;
  try {
    text = JSON.parse(line);
  } catch {
    // The message below covers this too.
  }
  if (typeof text !== "string") {
    throw new T2TError(`${showValue(line)} is no JSON string. With --json, a line is one, such as "two\\nlines".`);
  }
  if (!text.isWellFormed()) throw new T2TError("this string has half of a surrogate pair, which is no text.");
  return text;
}

export const encodeTool = tool(
  "encode",
  "Turn each line of stdin into ids",
  (parser) =>
    parser.options({
      ...ENCODER_FLAGS,
      split_special_tokens: TOKENIZER_FLAGS.split_special_tokens,
      json: switchFlag("Read a JSON string on each line, and write a JSON array"),
      encoding: textFlag("The encoding of stdin. Default: UTF-8, or what a byte-order mark says"),
    }),
  async (flags) => {
    const { filterLines } = await import("../line-filter.js");
    const tokenizer = await import("./chosen-vocabulary.js").then(({ encoderOf }) => encoderOf(flags));
    const answer = (line: string): string =>
      flags.json ? JSON.stringify(tokenizer.encode(parseText(line))) : tokenizer.encode(line).join(" ");
    await filterLines(answer, flags.encoding);
  },
);
