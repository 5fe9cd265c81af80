// The flags that clean the data.
import { repeatableFlag, switchFlag, textFlag, wholeNumberFlag } from "../command.js";
import { numberFlag } from "./parsed-flags.js";

export const CLEANING_FLAGS = {
  filter: repeatableFlag(
    "NAME or NAME:SETTING=VALUE,... Repeat it for several, in order: gopher_quality, gopher_repetition, c4, fineweb, " +
      "parallel, length, language, normalize",
  ),
  dedupe: switchFlag("Drop exact duplicates, and training examples that are also in eval"),
  near_dedupe: switchFlag("Drop near-duplicates, and training examples that are nearly the same as one in eval"),
  near_dedupe_threshold: numberFlag(
    "near_dedupe_threshold",
    "The Jaccard similarity from which texts count as near-duplicates. Default: 0.8",
    "a number from 0.3 to 0.99, such as 0.8",
    (text) => (Number(text) >= 0.3 && Number(text) <= 0.99 ? Number(text) : undefined),
  ),
  decontaminate: repeatableFlag("A benchmark's file, glob or folder. Training examples that overlap it are dropped"),
  decontaminate_ngram: wholeNumberFlag(
    "decontaminate_ngram",
    "The words in a row that make an overlap. Default: 13",
    3,
  ),
  dropped: textFlag("Write each dropped example to this file as a line of JSON, with its place and the reason"),
};
