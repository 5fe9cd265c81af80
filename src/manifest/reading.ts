// What a reader tells a problem's `preprocessExample`.

/** Why an example is read. */
export type ReadingMode = "train" | "eval" | "infer";

/** The limits that a reader has set, where 0 is none. They are applied to what `preprocessExample` returns. */
export interface ReadingHparams {
  /** Inputs are cut to this many ids. */
  maxInputSeqLength: number;
  /** Targets are cut to this many ids. */
  maxTargetSeqLength: number;
}

/** Runs a problem's method, and passes each example that it returns through `convert`, whose failure is the method's. */
export type Preprocessor = <T>(
  example: Record<string, unknown>,
  mode: ReadingMode,
  hparams: ReadingHparams,
  convert: (result: unknown) => T,
) => T[];
