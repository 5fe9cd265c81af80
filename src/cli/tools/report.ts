import { UsageError } from "../../support/errors.js";
import { switchFlag, textFlag, wholeNumberFlag } from "../command.js";
import { print } from "../output.js";
import { DATASET_FLAGS } from "./dataset-flags.js";
import { tool } from "./tool.js";

export const reportTool = tool(
  "report",
  "Write a web page about a dataset",
  (parser) =>
    parser.options({
      ...DATASET_FLAGS,
      out: { ...textFlag("The file to write"), alias: "o", default: "report.html" },
      max_length: wholeNumberFlag(
        "max_length",
        "The maximum length that the page starts with. Default: one that cuts up to 1%",
        1,
      ),
      force: switchFlag("Replace the file even if it is no earlier report"),
    }),
  async (flags) => {
    const [{ mkdirSync, statSync }, { dirname }] = await Promise.all([import("node:fs"), import("node:path")]);
    const { resolvePath, writeUsersFile } = await import("../../support/files.js");
    const { measureDataset } = await import("../../dataset/inspect/statistics.js");
    const { withWholeSplits } = await import("../../dataset/read/shards.js");
    const { isReport, reportPage } = await import("./report/page.js");
    const out = resolvePath(flags.out);
    const present = statSync(out, { throwIfNoEntry: false });
    if (present && !present.isFile())
      throw new UsageError(`${out} is no ordinary file. --out names the file to write.`);
    if (present?.size && !flags.force && !isReport(out)) {
      throw new UsageError(`${out} exists, and is no earlier report. Name another file with --out, or pass --force.`);
    }
    const { openChosen } = await import("./chosen-dataset.js");
    const dataset = withWholeSplits(await openChosen(flags));
    const statistics = measureDataset(dataset, { maxRecordBytes: flags.max_record_bytes });
    mkdirSync(dirname(out), { recursive: true });
    writeUsersFile(out, reportPage(dataset, statistics, flags.max_length));
    print(`Wrote ${out}`);
  },
);
