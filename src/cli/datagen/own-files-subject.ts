// The problem that a command line with `--from` means.
import type { RunOptions } from "../../datagen/options.js";
import type { ProblemRequest } from "../../problem/loading/request.js";
import type { OwnFiles } from "../../own-files/description.js";
import { defineProblem } from "../../problem/definition.js";
import { faultOfName } from "../../manifest/problem-names.js";
import type { Json } from "../../problem/context.js";
import { UsageError } from "../../support/errors.js";
import { withSession } from "../../support/session.js";
import type { DatagenFlags } from "./flags.js";
import { overridesFor } from "./subjects.js";

export async function ownFilesName(flags: DatagenFlags): Promise<string> {
  const name = flags.problem ?? (await import("../../own-files/output-name.js")).nameFromPath(flags.from![0]);
  const fault = faultOfName(name);
  if (fault) throw new UsageError(`With --from, --problem names the output, and "${name}" cannot: ${fault}.`);
  return name;
}

export async function ownFilesSubject(flags: DatagenFlags, options: RunOptions): Promise<ProblemRequest> {
  if (
    flags.vocab_file !== undefined &&
    (flags.vocab_size ?? flags.exact_vocab_size ?? flags.max_vocab_tokens) !== undefined
  ) {
    throw new UsageError("With --vocab_file no vocabulary is built, so leave out the flags for its size.");
  }
  if (flags.vocab_file !== undefined && flags.tokenizer !== undefined)
    throw new UsageError("Pass --vocab_file or --tokenizer, not both.");
  const { describeOwnFiles } = await import("../../own-files/describe.js");
  const { OWN_FILES_MODULE, makeProblem } = await import("../../own-files/own-files-problem.js");
  const name = await ownFilesName(flags);
  // This first look at the files reports nothing: the run proper will.
  const quiet = { ...options, dependsOn() {}, notice() {}, dropped() {} };
  const check = (draft: OwnFiles): void => {
    const problem = makeProblem(draft);
    defineProblem(problem, overridesFor(problem, flags), flags.layout);
  };
  const own = await withSession(quiet, () =>
    describeOwnFiles(
      {
        name,
        train: { from: flags.from!, targetsFrom: flags.targets_from },
        eval: { from: flags.eval_from, targetsFrom: flags.eval_targets_from },
        test: { from: flags.test_from, targetsFrom: flags.test_targets_from },
        evalFraction: flags.eval_fraction,
        testFraction: flags.test_fraction,
        splitBy: flags.split_by,
        stratify: flags.stratify,
        keepColumns: flags.keep_columns?.flatMap((list) => list.split(",")).map((entry) => entry.trim()),
        hasTokenizer: flags.tokenizer !== undefined,
        hasObjective: flags.objective !== undefined,
        columns: {
          inputs: flags.inputs_column,
          targets: flags.targets_column,
          label: flags.label_column,
          messages: flags.messages_column,
        },
        templates: { inputs: flags.inputs_template, targets: flags.targets_template },
        table: {
          header: flags.header,
          quoting: flags.quoting,
          delimiter: flags.delimiter?.replace(/^(\\t|tab)$/, "\t"),
          sheet: flags.sheet,
          records: flags.records,
        },
        text: { unit: flags.unit, trim: flags.trim },
        vocabFile: flags.vocab_file,
        vocabType: flags.vocab_type,
        numShards: flags.num_shards,
        dataDir: options.dataDir,
        tmpDir: options.tmpDir,
      },
      check,
    ),
  );
  const problem = makeProblem(own);
  return {
    problem,
    settings: overridesFor(problem, flags),
    locator: { module: OWN_FILES_MODULE, args: own as unknown as Json },
  };
}
