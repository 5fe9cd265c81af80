// Marks that show places in a rendered conversation. Each is two second halves of surrogate pairs. Valid text never
// has two of those in a row, so no message can spell a mark.

/** Before each round of the template's outermost loops, and after each such loop. A round is usually one turn. */
export const TURN_EDGE = "\udc00\udc01";
/** Where the template has `{% generation %}` and `{% endgeneration %}`. */
export const GENERATION_START = "\udc00\udc02";
export const GENERATION_END = "\udc00\udc03";
/** In place of what the assistant says. */
export const ANSWER = "\udc00\udc04";
/** In place of what anyone else says. */
export const PROMPT = "\udc00\udc05";

/** A stretch of a text, in UTF-16 code units. `end` is not part of it. */
export interface Span {
  start: number;
  end: number;
}
