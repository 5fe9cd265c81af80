/**
 * The base of every error that this package raises on purpose. Its message names the place, the cause and the way
 * out, so the commands print it without a stack trace.
 */
export class T2TError extends Error {
  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** A vocabulary cannot be built or loaded, or cannot encode a text. */
export class VocabularyError extends T2TError {}
