// The `t2t-decoder` command.
import { commandLine, runCommand } from "./command.js";
import { DECODER_FLAGS, type DecoderFlags } from "./decoder/flags.js";

export async function main(args: string[]): Promise<void> {
  await runCommand("t2t-decoder", async () => {
    const parser = commandLine("t2t-decoder", args)
      .usage("Gives a trained model's outputs.\n\n$0 --output_dir=FOLDER --text=INPUT [flags]")
      .example('$0 --output_dir=poet --text="the sun is up"', "")
      .example("$0 --output_dir=ende --decode_from_file=test.en --decode_to_file=test.out", "");
    for (const [title, flags] of Object.entries(DECODER_FLAGS)) parser.options(flags).group(Object.keys(flags), title);
    const flags = (await parser.parseAsync()) as unknown as DecoderFlags & { help?: boolean; version?: boolean };
    if (flags.help || flags.version) return;
    await (await import("./decoder/run.js")).runDecoder(flags);
  });
}
