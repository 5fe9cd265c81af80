import { STAGE_NAMES } from "../../datagen/job/stage-names.js";
import { FORMAT_NAMES } from "../../manifest/constants.js";
import { repeatableFlag, switchFlag, textFlag, wholeNumberFlag, type GroupedFlags } from "../command.js";
import { CLEANING_FLAGS } from "./cleaning-flags.js";
import { COLUMN_FLAGS, FILE_FLAGS, OWN_FILES_FLAGS, SPLIT_FLAGS } from "./own-files-flags.js";
import { numberFlag, parsedFlag } from "./parsed-flags.js";
import { TOKENIZER_FLAGS, specialTokensFlag } from "./tokenizer-flags.js";
import { SHAPE_FLAGS } from "./shape-flags.js";
import { SHARED_FLAGS, exactVocabSizeFlag, vocabTypeFlag } from "./shared-flags.js";
import { MIXTURE_FLAGS } from "./mixture-flags.js";

const FORMAT_CHOICES = "tfrecord (the default), parquet, jsonl, megatron, flat or arrayrecord";

/** It also takes TensorFlow Datasets' spelling, array_record. */
const formatFlag = parsedFlag("format", `The shards' format: ${FORMAT_CHOICES}`, FORMAT_CHOICES, (text) =>
  FORMAT_NAMES.find((name) => name === text.toLowerCase().replace("array_record", "arrayrecord")),
);

export const FLAG_GROUPS = {
  "What to make:": {
    problem: textFlag("Names with commas between; a name may end in *. With --from or --mix, the output's name"),
    t2t_usr_dir: textFlag("A folder of your own problems, in TypeScript or JavaScript"),
    exclude_problems: textFlag("Leave out problems whose names contain one of these, with commas between"),
    config: textFlag("Take flags from this file of JSON, or from a dataset's manifest. A flag that is given here wins"),
  },
  "Or a mixture of datasets:": MIXTURE_FLAGS,
  "1. Read:": {
    ...FILE_FLAGS,
    encoding: SHARED_FLAGS.encoding,
    on_error: SHARED_FLAGS.on_error,
    max_cases: wholeNumberFlag("max_cases", "Stop each split's generator after this many samples; 0 for no limit"),
    max_sample_bytes: SHARED_FLAGS.max_sample_bytes,
    offline: switchFlag("Forbid the network, as T2T_OFFLINE=1 does"),
    manual_dir: textFlag("A folder of files fetched by hand, used in place of downloads"),
    gutenberg_mirror: textFlag(
      "A URL or folder of Project Gutenberg's books. Default: GUTENBERG_MIRROR, then public mirrors",
    ),
  },
  "2. Choose the columns, with --from:": COLUMN_FLAGS,
  "3. Clean:": CLEANING_FLAGS,
  "4. Tokenize with a model's tokenizer:": TOKENIZER_FLAGS,
  "4. Or with a vocabulary of your own:": {
    vocab_type: vocabTypeFlag,
    vocab_size: wholeNumberFlag("vocab_size", "The vocabulary size to aim for. Default: 32768", 1),
    exact_vocab_size: exactVocabSizeFlag,
    special_tokens: specialTokensFlag,
    max_vocab_tokens: SHARED_FLAGS.max_vocab_tokens,
    max_samples_for_vocab: wholeNumberFlag(
      "max_samples_for_vocab",
      "Build the vocabulary from only this many samples, the first",
      1,
    ),
    vocab_file: OWN_FILES_FLAGS.vocab_file,
  },
  "5. Hold out eval and test, with --from:": SPLIT_FLAGS,
  "6. Shape and shuffle the examples:": {
    ...SHAPE_FLAGS,
    random_seed: numberFlag("random_seed", "Seeds the shuffle. Default: 429459", "a whole number", (text) =>
      /^-?\d+$/.test(text) ? BigInt(text) : undefined,
    ),
  },
  "7. Write:": {
    data_dir: textFlag("Where the shards go: a folder or s3://. Default: ./t2t_data"),
    format: formatFlag,
    layout: {
      ...textFlag("tfds writes a text problem in TensorFlow Datasets' layout. Default: t2t"),
      choices: ["t2t", "tfds"] as const,
    },
    num_shards: wholeNumberFlag("num_shards", "The number of train shards. Default with --from: by the size", 1),
    max_record_bytes: wholeNumberFlag("max_record_bytes", "The limit for one stored example. Default: 268435456", 1),
  },
  "Running:": {
    dry_run: switchFlag("Try the command on a sample, write no data, and show what is dropped and the expected size"),
    only_list: switchFlag("List the chosen problems, and generate nothing"),
    force: switchFlag("Rebuild even if the data is current, and replace shards that others wrote"),
    tmp_dir: textFlag("For raw files, downloads and work. Default: t2t_datagen in the temporary folder"),
    num_concurrent_processes: wholeNumberFlag(
      "num_concurrent_processes",
      "The number of threads. Default: all cores",
      1,
    ),
    max_memory: SHARED_FLAGS.max_memory,
    quiet: switchFlag("Print only warnings and errors"),
    json: switchFlag("Print the summary of each problem as a line of JSON"),
  },
  "Many machines:": {
    runner: { ...textFlag("Where the work runs. Default: local"), choices: ["local", "spark"] as const },
    master: textFlag("Spark's master URL, such as spark://host:7077"),
    spark_conf: repeatableFlag("KEY=VALUE, passed to spark-submit as --conf"),
    stage: { ...textFlag("Run one stage, for a job array"), choices: STAGE_NAMES },
    num_tasks: wholeNumberFlag("num_tasks", "How many tasks share a stage", 1),
    task_id: wholeNumberFlag("task_id", "Run this task of the stage, counted from 0", -1),
    task_id_start: wholeNumberFlag("task_id_start", "Run the tasks from this one", -1),
    task_id_end: wholeNumberFlag("task_id_end", "Run the tasks before this one", -1),
  },
};

export type DatagenFlags = GroupedFlags<typeof FLAG_GROUPS>;
