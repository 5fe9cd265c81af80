import { registerProblem } from "t2t-ts";
import { loadEtext, stripHeaders } from "t2t-ts/gutenberg";
import { MyPoetry } from "./poetry.js";

/** The same from Project Gutenberg's copy of The Golden Treasury, whose poems start after 223 lines. */
@registerProblem
export class MyAnthology extends MyPoetry {
  override readonly approxVocabSize = 2 ** 13;

  override async books() {
    const book = stripHeaders(await loadEtext(19221)).trim();
    return [book.split("\n").slice(223).join("\n")];
  }
}
