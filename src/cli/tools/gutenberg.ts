// `t2t gutenberg get | strip | search | index`.
import type { CommandModule } from "yargs";

export const gutenbergCommand: CommandModule = {
  command: "gutenberg",
  describe: "Fetch, clean and search Project Gutenberg's books",
  builder: async (parser) => (await import("./gutenberg/commands.js")).addGutenbergCommands(parser),
  handler: () => {},
};
