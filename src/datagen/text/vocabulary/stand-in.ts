// Data that is generated again only to be compared must not look changed just because there is less memory now. So where
// its vocabulary would be cut further than before, the published one stands in. If the shards then differ, so did the
// samples, and the job is made once more with a vocabulary of its own.
import type { TrainedTokenizer } from "../../../../encoders/core/tokenizer.js";
import { joinPath } from "../../../storage/paths.js";
import { loadStoredTokenizer } from "../../../tokenizers/stored.js";
import type { Attempt } from "../../job/stage.js";
import { homeFolder } from "../../publish/home.js";
import { textSpec } from "../plan.js";

/** For a vocabulary that would be cut. */
export function takeStandIn({ job, recorder }: Attempt): TrainedTokenizer | undefined {
  const { definition, options, premise } = textSpec(job);
  const { standIn } = premise!;
  if (standIn?.file === undefined || standIn.cut?.maxMemory === options.maxMemory) return undefined;
  recorder.log.tallies.standInVocabularies = 1;
  recorder.context.notice(
    `${standIn.file} cannot be built again within --max_memory, so only the examples are compared, and not the vocabulary.`,
  );
  return { tokenizer: loadStoredTokenizer(standIn, [joinPath(homeFolder(definition, options.dataDir), standIn.file)]) };
}
