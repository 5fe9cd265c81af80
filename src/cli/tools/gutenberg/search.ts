// `t2t gutenberg search`.
import type { Argv } from "yargs";
import type { Condition } from "../../../gutenberg/index.js";
import { UsageError } from "../../../support/errors.js";
import { plural } from "../../../support/format.js";
import { repeatableFlag, switchFlag, wholeNumberFlag } from "../../command.js";
import { jsonLine, printable, tell, writeOut } from "../../output.js";
import { CODE_FLAGS, FEATURES, PLACE_FLAGS, WORD_FLAGS, placesOf } from "./flags.js";

export function addSearch(parser: Argv): Argv {
  return parser.command(
    "search",
    "List the books that meet every condition",
    {
      ...WORD_FLAGS,
      ...CODE_FLAGS,
      exact: switchFlag("Match whole values, as the catalogue spells them"),
      where: repeatableFlag("FEATURE=VALUE (exact) or FEATURE~PART, also for features of your own"),
      limit: wholeNumberFlag("limit", "The most books to list", 1),
      json: switchFlag("Print a line of JSON for each book"),
      ...PLACE_FLAGS,
    },
    async (flags) => {
      const query = new Map<string, Condition[]>();
      const add = (feature: string, condition: Condition): unknown =>
        query.set(feature, [...(query.get(feature) ?? []), condition]);
      for (const feature of FEATURES) {
        for (const value of flags[feature] ?? []) {
          if (flags.exact || feature in CODE_FLAGS) add(feature, value);
          // Word by word, so that "Mark Twain" finds "Twain, Mark".
          else for (const contains of value.trim().split(/\s+/)) add(feature, { contains });
        }
      }
      for (const condition of flags.where ?? []) {
        const [, feature, operator, value] = /^([^=~]+)([=~])(.*)$/s.exec(condition) ?? [];
        if (!operator) throw new UsageError(`--where takes FEATURE=VALUE or FEATURE~PART, not "${condition}".`);
        add(feature, operator === "=" ? value : { contains: value });
      }
      if (query.size === 0) throw new UsageError("Give a condition, such as --author=Twain --language=en.");

      const { listBooks } = await import("../../../gutenberg/metadata.js");
      const books = listBooks(Object.fromEntries(query), ["title", "author", "language"], placesOf(flags));
      const lines = books.slice(0, flags.limit).map(({ id, values }) => {
        const cells = Object.values(values).map((each) => printable(each.join("; ").replace(/\s+/g, " ")));
        return `${flags.json ? jsonLine({ id, ...values }) : [id, ...cells].join("\t")}\n`;
      });
      await writeOut(lines.join(""));
      tell(`Found ${plural(books.length, "book")}.`);
    },
  );
}
