import { UsageError } from "../../support/errors.js";
import { switchFlag, textFlag, wholeNumberFlag } from "../command.js";
import { DATASET_FLAGS } from "./dataset-flags.js";
import { tool } from "./tool.js";

const DEFAULT_LIMIT = 5;

export const inspectTool = tool(
  "inspect",
  "Show a dataset's counts, lengths and examples",
  (parser) =>
    parser.options({
      ...DATASET_FLAGS,
      split: textFlag("A split, such as eval, or a slice, such as train[:10%]. Default: train"),
      limit: wholeNumberFlag("limit", `How many examples to show. Default: ${DEFAULT_LIMIT}`),
      all: switchFlag("Show every example of the split"),
      full: switchFlag("Show all of a long feature. Default: its first 4,000 values"),
      json: switchFlag("Print a line of JSON for each example, and nothing else"),
    }),
  async (flags) => {
    if (flags.all && flags.limit !== undefined) throw new UsageError("Pass --limit or --all, not both.");
    const [dataset, { select }, { printExamples, printOverview }] = await Promise.all([
      import("./chosen-dataset.js").then(({ openChosen }) => openChosen(flags)),
      import("../../dataset/read/shard-ranges.js"),
      import("./inspect-output.js"),
    ]);
    const limit = flags.all ? Infinity : (flags.limit ?? DEFAULT_LIMIT);
    const options = { maxRecordBytes: flags.max_record_bytes };
    const selection = select(dataset, flags.split, options);
    if (!flags.json) printOverview(dataset, selection, options);
    await printExamples(dataset, selection, { limit, json: flags.json, full: flags.full });
  },
);
