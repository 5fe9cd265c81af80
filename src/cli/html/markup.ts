// Pages are built with `markup`, which escapes whatever is put into it, so that users' text cannot become HTML.
import { formatCount } from "../../support/format.js";
import { printable } from "../output.js";

export class Markup {
  constructor(readonly html: string) {}
}

export type Content = Markup | string | number | undefined | false | Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.html;
  if (Array.isArray(content)) return content.map(render).join("");
  if (content === undefined || content === false) return "";
  return printable(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, at) => part + render(contents[at])).join(""));
}

/** A percentage. It shows 0% and 100% only for exactly none and all. */
export function percent(part: number, whole: number): string {
  if (part === 0) return "0%";
  if (part === whole) return "100%";
  const share = (100 * part) / whole;
  if (share < 0.1) return "<0.1%";
  if (share > 99.9) return ">99.9%";
  return `${share.toFixed(1)}%`;
}

export function countAndShare(part: number, whole: number): Markup {
  return markup`${formatCount(part)} <small>${percent(part, whole)}</small>`;
}

export function section(id: string, title: string, ...body: Content[]): Markup {
  return markup`<section id="${id}"><h2>${title}</h2>${body}</section>\n`;
}

export const remark = (text: Content): Markup => markup`<p class="remark">${text}</p>`;

/** The first cell of each row is its heading. */
export function table(head: Content[], rows: Content[][]): Markup {
  const body = rows.map(
    ([title, ...cells]) => markup`<tr><th>${title}</th>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`,
  );
  return markup`<div class="scroll"><table><thead><tr>${head.map((title) => markup`<th>${title}</th>`)}</tr></thead>
<tbody>${body}</tbody></table></div>`;
}

export function bar(part: number, whole: number): Markup {
  return markup`<span class="bar"><i style="width:${((100 * part) / (whole || 1)).toFixed(1)}%"></i></span>`;
}
