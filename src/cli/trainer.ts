// The `t2t-trainer` command.
import { commandLine, runCommand } from "./command.js";
import { TRAINER_FLAGS, type TrainerFlags } from "./trainer/flags.js";

export async function main(args: string[]): Promise<void> {
  await runCommand("t2t-trainer", async () => {
    const parser = commandLine("t2t-trainer", args)
      .usage("Trains a model on generated data.\n\n$0 --problem=NAME --output_dir=FOLDER [flags]")
      .example("$0 --problem=poetry_lines --generate_data --output_dir=poet --train_steps=1000", "");
    for (const [title, flags] of Object.entries(TRAINER_FLAGS)) parser.options(flags).group(Object.keys(flags), title);
    const flags = (await parser.parseAsync()) as unknown as TrainerFlags & { help?: boolean; version?: boolean };
    if (flags.help || flags.version) return;
    await (await import("./trainer/run.js")).runTrainer(flags);
  });
}
