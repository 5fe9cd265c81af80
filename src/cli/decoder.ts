// The `t2t-decoder` command.
import { commandLine, parseGroups, runAndExit } from "./command.js";
import { explainOtherFlags } from "./other-flags.js";
import { DECODER_FLAGS } from "./decoder/flags.js";

export async function main(args: string[]): Promise<void> {
  explainOtherFlags();
  await runAndExit("t2t-decoder", async () => {
    const parser = commandLine("t2t-decoder", args)
      .usage("Gives a trained model's outputs.\n\n$0 --output_dir=FOLDER --text=INPUT [flags]")
      .example('$0 --output_dir=poet --text="the sun is up"', "")
      .example("$0 --output_dir=ende --decode_from_file=test.en --decode_to_file=test.out", "")
      .example("$0 --output_dir=ende --eval_split=eval --decode_hparams=num_samples=10", "");
    const flags = await parseGroups(parser, DECODER_FLAGS);
    if (flags) await (await import("./decoder/run.js")).runDecoder(flags);
  });
}
