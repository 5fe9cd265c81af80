import { T2TError } from "../../support/errors.js";

/**
 * A storage on the network did not do what it was asked. It says nothing about the content of a file, so it is no
 * `InputError`, and `--on_error=skip` never passes over it.
 */
export class RemoteError extends T2TError {
  /** `isDenied` says that the server refused it, so that asking again is of no use. */
  constructor(
    message: string,
    readonly isDenied = false,
  ) {
    super(message);
  }
}
