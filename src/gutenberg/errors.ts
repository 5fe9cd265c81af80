import { T2TError } from "../support/errors.js";

/** A book or its catalogue record could not be had. */
export class GutenbergError extends T2TError {
  /** "missing-book" if every mirror answered that it has none; "unavailable" when offline or in an outage. */
  readonly kind: "missing-book" | "unavailable";
  /** Whether the user chose the mirror, as opposed to the public ones being tried. */
  readonly mirrorNamed: boolean;

  constructor(message: string, details: Pick<GutenbergError, "kind" | "mirrorNamed"> & ErrorOptions) {
    super(message, details);
    this.kind = details.kind;
    this.mirrorNamed = details.mirrorNamed;
  }
}
