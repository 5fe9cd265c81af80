// What an objective comes to with a given tokenizer.
import type { Framing, Tokenizer } from "../../../../encoders/core/tokenizer.js";
import type { Definition } from "../../../problem/definition.js";
import { ProblemError } from "../../../problem/errors.js";
import {
  noRoomForPairs,
  noiseOf,
  pairLength,
  sentinelName,
  textLengthOf,
} from "../../../problem/objectives/objective.js";
import { spanCounts } from "../../../problem/objectives/span-counts.js";
import { formatCount } from "../../../support/format.js";
import { sentinelsOf } from "./sentinels.js";

export interface ObjectivePlan {
  framing: Framing;
  /** The most ids of text in one example. */
  textLength: number;
  /** Empty for `prefix_lm`. */
  sentinels: number[];
}

/** It refuses what the tokenizer cannot do. */
export function planObjective({ name, settings }: Definition, tokenizer: Tokenizer): ObjectivePlan {
  const framing = tokenizer.framing("one");
  const textLength = textLengthOf(settings, framing.start.length + framing.end.length);
  if (textLength < 2) throw new ProblemError(`Problem ${name} ${noRoomForPairs(settings)}.`);
  if (settings.objective !== "span_corruption") return { framing, textLength, sentinels: [] };

  const sentinels = sentinelsOf(tokenizer);
  if (sentinels.length === 0) {
    throw new ProblemError(
      `Problem ${name}: span_corruption needs sentinels, and the tokenizer has no token ${sentinelName(0)}. Use one ` +
        "that has, such as the tokenizer.json of google-t5/t5-small; or build a vocabulary of subwords, which gets " +
        "them; or pass --objective=prefix_lm.",
    );
  }
  const { spans } = spanCounts(textLength, noiseOf(settings));
  if (spans <= sentinels.length) return { framing, textLength, sentinels };
  throw new ProblemError(
    `Problem ${name}: an example of ${formatCount(pairLength(settings))} ids has ${formatCount(spans)} spans, and the tokenizer ` +
      `has only ${formatCount(sentinels.length)} sentinels. Lower --max_length or --noise_density, or raise ` +
      "--mean_span_length.",
  );
}
