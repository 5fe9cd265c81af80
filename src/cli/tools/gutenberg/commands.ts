import type { Argv } from "yargs";
import { addGet, addStrip } from "./books.js";
import { addIndex } from "./indexing.js";
import { addSearch } from "./search.js";

export function addGutenbergCommands(parser: Argv): Argv {
  return [addGet, addStrip, addSearch, addIndex]
    .reduce((commands, add) => add(commands), parser)
    .demandCommand(1, "Name one of get, strip, search and index")
    .recommendCommands();
}
