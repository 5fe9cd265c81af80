// The `t2t-bleu` command. It loads no TensorFlow.
import { BLEU_FLAGS } from "./bleu/flags.js";
import { commandLine, runCommand } from "./command.js";
import { explainOtherFlags } from "./other-flags.js";

export async function main(args: string[]): Promise<void> {
  explainOtherFlags();
  await runCommand("t2t-bleu", async () => {
    const flags = await commandLine("t2t-bleu", args)
      .usage("Prints the BLEU score of a translation.\n\n$0 --translation=FILE --reference=FILE [flags]")
      .example("$0 --translation=decoded.de --reference=test.de", "")
      .options(BLEU_FLAGS)
      .parseAsync();
    if (flags.help || flags.version) return;
    await (await import("./bleu/run.js")).runBleu(flags);
  });
}
