// The `t2t-datagen` command. What does the work is loaded only once the flags are found to be good.
import { commandLine, parseGroups, runAndExit } from "../command.js";
import { explainOtherFlags } from "../other-flags.js";
import { FLAG_GROUPS, type DatagenFlags } from "./flags.js";
import { refuseRepeatedFlags } from "./own-files-flags.js";

/** Each job, and the flags that do it. */
const EXAMPLES = {
  "Clean web text, and write GPT-2's ids for Megatron":
    "--from=web/ --filter=gopher_quality --near_dedupe --tokenizer=openai-community/gpt2 --format=megatron",
  "Turn chat logs into Parquet with loss masks":
    "--from=chats.jsonl --tokenizer=HuggingFaceTB/SmolLM2-135M-Instruct --format=parquet",
  "Turn a parallel corpus into T5's ids, with a task prefix and a test split":
    '--from=a.en --targets_from=a.de --inputs_template="translate English to German: {inputs}" \\\n' +
    "--tokenizer=google-t5/t5-small --test_fraction=0.01",
  "Build a vocabulary of your own, and encode with it": "--from=books/ --vocab_type=bpe --vocab_size=16000",
  "Mix three datasets by temperature, after making each with the same --tokenizer":
    "--mix=news,books,code --temperature=2 --problem=blend",
  "Run a built-in problem": "--problem=poetry_lines",
  "Run a problem of your own": "--t2t_usr_dir=my_problems --problem=my_problem",
  "Make a dataset again": "--config=t2t_data/blend.manifest.json",
};

const USAGE = [
  "Turns text into training data: it reads, cleans, tokenizes and shuffles it, and writes shards.",
  "",
  ...Object.entries(EXAMPLES).map(([job, flags]) => `# ${job}\n$0 ${flags}`),
].join("\n");

/** Undefined if the command line asked only for help or the version. */
async function parse(args: string[]): Promise<DatagenFlags | undefined> {
  return parseGroups(commandLine("t2t-datagen", args).usage(USAGE), FLAG_GROUPS);
}

async function withConfig(flags: DatagenFlags, args: string[]): Promise<DatagenFlags> {
  if (flags.config === undefined) return flags;
  const { argumentsFromConfig } = await import("./config-file.js");
  return (await parse([...argumentsFromConfig(flags.config, flags), ...args]))!;
}

export async function datagenCommand(args: string[]): Promise<void> {
  explainOtherFlags();
  await runAndExit("t2t-datagen", async () => {
    const flags = await parse(args);
    if (!flags) return;
    refuseRepeatedFlags(args);
    await (await import("./run.js")).runDatagen(await withConfig(flags, args));
  });
}
