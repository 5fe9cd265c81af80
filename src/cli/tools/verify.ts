import type { Verdict } from "../../dataset/inspect/verify.js";
import { plural } from "../../support/format.js";
import { switchFlag, textFlag } from "../command.js";
import { jsonLine, print, printable, tell } from "../output.js";
import { DATASET_FLAGS } from "./dataset-flags.js";
import { tool } from "./tool.js";

const FAULTS_SHOWN = 100;

function printVerdict({ problem, ok, splits, faults, notes }: Verdict): void {
  const counts = Object.entries(splits).map(
    ([name, { records, shards }]) => `${name} has ${plural(records, "record")} in ${plural(shards, "shard")}`,
  );
  print(printable(ok ? `${problem}: ok. ${counts.join("; ")}.` : `${problem}: ${plural(faults.length, "fault")}.`));
  for (const { message } of faults.slice(0, FAULTS_SHOWN)) print(`  ${printable(message)}`);
  if (faults.length > FAULTS_SHOWN) print("  --json lists the rest.");
  for (const note of notes) tell(`  ${printable(note)}`);
}

export const verifyTool = tool(
  "verify",
  "Check every checksum, count and id of a dataset",
  (parser) =>
    parser.options({
      ...DATASET_FLAGS,
      problem: textFlag("Which dataset. Default: all in the folder"),
      json: switchFlag("Print a line of JSON for each dataset"),
    }),
  async (flags) => {
    const [{ listDatasets, otherFormatFolder }, { verifyDataset }, { absolutePath }] = await Promise.all([
      import("../../dataset/open/open.js"),
      import("../../dataset/inspect/verify.js"),
      import("../../storage/paths.js"),
    ]);
    const { locateVocab, storedNameFor } = await import("./chosen-dataset.js");
    const options = { vocabFile: await locateVocab(flags.vocab), maxRecordBytes: flags.max_record_bytes };
    const report = (verdict: Verdict): void => {
      if (!verdict.ok) process.exitCode = 1;
      if (flags.json) print(jsonLine(verdict));
      else printVerdict(verdict);
    };
    if (flags.problem !== undefined)
      return report(verifyDataset(flags.data_dir, await storedNameFor(flags.problem, flags), options));
    for (const problem of listDatasets(flags.data_dir)) {
      report(verifyDataset(flags.data_dir, problem, options));
      const other = otherFormatFolder(absolutePath(flags.data_dir), problem);
      // The slash tells the sub-folder from the TFRecords of the same name.
      if (other) report({ ...verifyDataset(other, problem, options), problem: `${problem}/` });
    }
  },
);
