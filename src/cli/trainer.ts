// The `t2t-trainer` command.
import { commandLine, parseGroups, runAndExit } from "./command.js";
import { explainOtherFlags } from "./other-flags.js";
import { TRAINER_FLAGS } from "./trainer/flags.js";

export async function main(args: string[]): Promise<void> {
  explainOtherFlags();
  await runAndExit("t2t-trainer", async () => {
    const parser = commandLine("t2t-trainer", args)
      .usage("Trains a model on generated data.\n\n$0 --problem=NAME --output_dir=FOLDER [flags]")
      .example("$0 --problem=poetry_lines --generate_data --output_dir=poet --train_steps=1000", "");
    const flags = await parseGroups(parser, TRAINER_FLAGS);
    if (flags) await (await import("./trainer/run.js")).runTrainer(flags);
  });
}
