import { textFlag } from "../command.js";
import { tell } from "../output.js";
import { tool } from "./tool.js";

export const encodeTool = tool(
  "encode",
  "Turn each line of stdin into ids",
  (parser) =>
    parser.options({
      vocab: { ...textFlag("A vocabulary of subwords or of whole words"), demandOption: true },
      encoding: textFlag("The encoding of stdin. Default: UTF-8, or what a byte-order mark says"),
    }),
  async (flags) => {
    const { openVocabulary } = await import("../../tokenizers/open-vocabulary.js");
    const { filterLines } = await import("../line-filter.js");
    const { tokenizer } = openVocabulary(flags.vocab, { onWarning: tell });
    await filterLines((line) => tokenizer.encode(line).join(" "), flags.encoding);
  },
);
