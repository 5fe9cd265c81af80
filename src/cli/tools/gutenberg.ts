// `t2t gutenberg get | strip | search | index`.
import type { CommandModule } from "yargs";
import { addGet, addStrip } from "./gutenberg/books.js";
import { addIndex } from "./gutenberg/indexing.js";
import { addSearch } from "./gutenberg/search.js";

export const gutenbergCommand: CommandModule = {
  command: "gutenberg",
  describe: "Fetch, clean and search Project Gutenberg's books",
  builder: (parser) =>
    [addGet, addStrip, addSearch, addIndex]
      .reduce((commands, add) => add(commands), parser)
      .demandCommand(1, "Name one of get, strip, search and index")
      .recommendCommands(),
  handler: () => {},
};
