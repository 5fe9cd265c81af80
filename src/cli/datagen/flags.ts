import { STAGE_NAMES } from "../../datagen/job/stage-names.js";
import { FORMAT_NAMES, VocabType } from "../../manifest/constants.js";
import { MEMORY_WANTED, parseMemory } from "../../support/memory.js";
import { repeatableFlag, switchFlag, textFlag, wholeNumberFlag, type GroupedFlags } from "../command.js";
import { CLEANING_FLAGS } from "./cleaning-flags.js";
import { OWN_FILES_FLAGS } from "./own-files-flags.js";
import { last, numberFlag, parsedFlag } from "./parsed-flags.js";
import { TOKENIZER_FLAGS, specialTokensFlag } from "./tokenizer-flags.js";
import { SHAPE_FLAGS } from "./shape-flags.js";
import { MIXTURE_FLAGS } from "./mixture-flags.js";

export const vocabTypeFlag = parsedFlag(
  "vocab_type",
  "subword (the default), bpe, character or token; none keeps the text as text",
  "subword, bpe, character, token or none",
  (text) => Object.values(VocabType).find((type) => type.replace(/s$/, "") === text.toLowerCase().replace(/s$/, "")),
);

const FORMAT_CHOICES = "tfrecord (the default), parquet, jsonl, megatron, flat or arrayrecord";

/** It also takes TensorFlow Datasets' spelling, array_record. */
const formatFlag = parsedFlag("format", `The shards' format: ${FORMAT_CHOICES}`, FORMAT_CHOICES, (text) =>
  FORMAT_NAMES.find((name) => name === text.toLowerCase().replace("array_record", "arrayrecord")),
);

export const exactVocabSizeFlag = {
  describe: "Make the vocabulary exactly the size asked for; =N asks for N",
  coerce: (given: unknown): boolean | number => {
    if (["true", "false"].includes(last(given))) return last(given) === "true";
    return wholeNumberFlag("exact_vocab_size", "", 1).coerce(last(given));
  },
};

export const FLAG_GROUPS = {
  "What to generate:": {
    problem: textFlag("Names with commas between; a name may end in *. With --from or --mix, the output's name"),
    exclude_problems: textFlag("Leave out problems whose names contain one of these, with commas between"),
    t2t_usr_dir: textFlag("A folder of your own problems, in TypeScript or JavaScript"),
    only_list: switchFlag("List the chosen problems, and generate nothing"),
    data_dir: textFlag("Where the shards go: a folder or s3://. Default: ./t2t_data"),
    tmp_dir: textFlag("For raw files, downloads and work. Default: t2t_datagen in the temporary folder"),
    format: formatFlag,
    layout: {
      ...textFlag("tfds writes a text problem in TensorFlow Datasets' layout. Default: t2t"),
      choices: ["t2t", "tfds"] as const,
    },
  },
  "Your own files, with no code:": OWN_FILES_FLAGS,
  "A mixture of datasets:": MIXTURE_FLAGS,
  "A model's tokenizer, in place of building a vocabulary:": TOKENIZER_FLAGS,
  "In place of a problem's settings:": {
    vocab_size: wholeNumberFlag("vocab_size", "The vocabulary size to aim for. Default: 32768", 1),
    exact_vocab_size: exactVocabSizeFlag,
    vocab_type: vocabTypeFlag,
    special_tokens: specialTokensFlag,
    max_vocab_tokens: wholeNumberFlag(
      "max_vocab_tokens",
      "Build the vocabulary from only this many distinct tokens, the commonest",
      1,
    ),
    max_samples_for_vocab: wholeNumberFlag(
      "max_samples_for_vocab",
      "Build the vocabulary from only this many samples, the first",
      1,
    ),
    num_shards: wholeNumberFlag("num_shards", "The number of train shards. Default with --from: by the size", 1),
    dedupe: switchFlag("Drop exact duplicates, and training examples that are also in eval"),
    max_cases: wholeNumberFlag("max_cases", "Stop each split's generator after this many samples; 0 for no limit"),
    random_seed: numberFlag("random_seed", "Seeds the shuffle. Default: 429459", "a whole number", (text) =>
      /^-?\d+$/.test(text) ? BigInt(text) : undefined,
    ),
  },
  "Cleaning, as well as --dedupe:": CLEANING_FLAGS,
  "The shape and the order of the examples:": SHAPE_FLAGS,
  "Reading and downloading:": {
    encoding: textFlag("The encoding of text files. Default: detected"),
    on_error: {
      ...textFlag("For a broken line or row: stop, or skip and count it. Default: fail"),
      choices: ["fail", "skip"] as const,
    },
    max_sample_bytes: wholeNumberFlag("max_sample_bytes", "The limit for one sample's text. Default: 67108864", 1),
    max_record_bytes: wholeNumberFlag("max_record_bytes", "The limit for one stored example. Default: 268435456", 1),
    offline: switchFlag("Forbid the network, as T2T_OFFLINE=1 does"),
    manual_dir: textFlag("A folder of files fetched by hand, used in place of downloads"),
    gutenberg_mirror: textFlag(
      "A URL or folder of Project Gutenberg's books. Default: GUTENBERG_MIRROR, then public mirrors",
    ),
  },
  "Running:": {
    force: switchFlag("Rebuild even if the data is current, and replace shards that others wrote"),
    num_concurrent_processes: wholeNumberFlag(
      "num_concurrent_processes",
      "The number of threads. Default: all cores",
      1,
    ),
    max_memory: parsedFlag(
      "max_memory",
      "The most memory to take, such as 500MB or 8GB. Default: 2GB, or less in a smaller container",
      MEMORY_WANTED,
      parseMemory,
    ),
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
