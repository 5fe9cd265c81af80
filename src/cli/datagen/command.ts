// The `t2t-datagen` command. What does the work is loaded only once the flags are found to be good.
import { commandLine, parseGroups, runAndExit } from "../command.js";
import { explainOtherFlags } from "../other-flags.js";
import { FLAG_GROUPS } from "./flags.js";
import { refuseRepeatedFlags } from "./own-files-flags.js";

export async function datagenCommand(args: string[]): Promise<void> {
  explainOtherFlags();
  await runAndExit("t2t-datagen", async () => {
    const parser = commandLine("t2t-datagen", args)
      .usage(
        "Writes a subword vocabulary and shuffled TFRecord shards.\n\n$0 --problem=NAME [flags]\n$0 --from=FILES [flags]\n" +
          "$0 --mix=PARTS --problem=NAME [flags]",
      )
      .example("$0 --problem=poetry_lines", "")
      .example("$0 --t2t_usr_dir=my_problems --problem=my_problem", "")
      .example("$0 --from=pairs.csv --inputs_column=en --targets_column=de", "");
    const flags = await parseGroups(parser, FLAG_GROUPS);
    if (!flags) return;
    refuseRepeatedFlags(args);
    await (await import("./run.js")).runDatagen(flags);
  });
}
