import { T2TError } from "../../support/errors.js";

/** A chat template cannot be used, or cannot be applied to a conversation. */
export class ChatTemplateError extends T2TError {}

/** `reason` is a clause, such as "it repeats an answer". */
export function unclearAnswers(reason: string): ChatTemplateError {
  return new ChatTemplateError(
    `The chat template does not show what the assistant says: ${reason}. ` +
      "Put {% generation %} and {% endgeneration %} around the answer and its end-of-turn token in the template.",
  );
}
