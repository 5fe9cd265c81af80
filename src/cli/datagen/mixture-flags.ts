// The flags for a mixture.
import { repeatableFlag, wholeNumberFlag } from "../command.js";
import { numberFlag } from "./parsed-flags.js";

const positiveFlag = (flag: string, describe: string): ReturnType<typeof numberFlag<number>> =>
  numberFlag(flag, describe, "a number above 0", (text) =>
    Number(text) > 0 && Number.isFinite(Number(text)) ? Number(text) : undefined,
  );

export const MIXTURE_FLAGS = {
  mix: repeatableFlag("Problems or datasets in the data folder, each with a weight or else 1, such as a:2,b,c"),
  temperature: positiveFlag(
    "temperature",
    "Mix by size: a part's rate is (its examples × its weight) to the power of 1/T. Default: the weight is the rate",
  ),
  rate_cap: positiveFlag("rate_cap", "Mix by size, and count at most this for a part's examples × its weight"),
  num_examples: wholeNumberFlag("num_examples", "The size of the train split. Default: that of the parts together", 1),
};
