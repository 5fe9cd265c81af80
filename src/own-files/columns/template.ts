// The templates of `--inputs_template` and `--targets_template`, which make one text from several columns.
//
//   "translate to German: {en}"   gives   ["translate to German: ", { column: "en" }]
import type { Column } from "../../sources/tables/columns.js";
import { UsageError } from "../../support/errors.js";
import { showValue } from "../../support/format.js";

/** The template's own text, and the columns that go between. */
export type Template<Name = Column> = (string | { column: Name })[];

/** `{{` and `}}` stand for braces. `flag` is for the messages. */
export function parseTemplate(text: string, flag: string): Template<string> {
  const template: Template<string> = [];
  let literal = "";
  for (const [token, column] of text.matchAll(/\{\{|\}\}|\{([^{}]+)\}|[{}]|[^{}]+/g)) {
    if (token === "{" || token === "}") {
      throw new UsageError(
        `--${flag} has a "${token}" that belongs to no column, in ${showValue(text)}. Write a column as {name}, and ` +
          "a brace that is text as {{ or }}.",
      );
    }
    if (column === undefined) {
      literal += token === "{{" || token === "}}" ? token[0] : token;
      continue;
    }
    template.push(literal, { column });
    literal = "";
  }
  if (template.length === 0) {
    throw new UsageError(`--${flag} names no column, so every example would have the same text. Add one as {name}.`);
  }
  return [...template, literal].filter((part) => part !== "");
}

export function columnsOfTemplate<Name>(template: Template<Name> = []): Name[] {
  return template.flatMap((part) => (typeof part === "string" ? [] : [part.column]));
}
