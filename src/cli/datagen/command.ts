// The `t2t-datagen` command. What does the work is loaded only once the flags are found to be good.
import { commandLine, runCommand } from "../command.js";
import { FLAG_GROUPS, type DatagenFlags } from "./flags.js";
import { flushOutput } from "../output.js";

export async function datagenCommand(args: string[]): Promise<void> {
  await runCommand("t2t-datagen", async () => {
    const parser = commandLine("t2t-datagen", args)
      .usage(
        "Writes a subword vocabulary and shuffled TFRecord shards.\n\n$0 --problem=NAME [flags]\n$0 --from=FILES [flags]",
      )
      .example("$0 --problem=poetry_lines", "")
      .example("$0 --t2t_usr_dir=my_problems --problem=my_problem", "")
      .example("$0 --from=pairs.csv --inputs_column=en --targets_column=de", "");
    for (const [title, flags] of Object.entries(FLAG_GROUPS)) parser.options(flags).group(Object.keys(flags), title);
    const flags = (await parser.parseAsync()) as unknown as DatagenFlags & { help?: boolean; version?: boolean };
    if (flags.help || flags.version) return;
    await (await import("./run.js")).runDatagen(flags);
  });
  // A problem's code may have left a timer or a connection open.
  await flushOutput();
  process.exit();
}
