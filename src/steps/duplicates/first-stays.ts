import { IntList, withRoom } from "../../../encoders/core/growing.js";
import { TokenTable } from "../../../encoders/core/token-table.js";
import { DatasetSplit } from "../../manifest/constants.js";
import type { Judge } from "../step.js";

interface Reasons {
  inSameSplit: string;
  /** The name of the other split follows it. */
  inOtherSplit: string;
}

/** What is known of each distinct key: the split that it was last kept in, and the sample that had it there. */
interface SeenKeys {
  table: TokenTable;
  keptIn: IntList;
  keptSamples: Float64Array;
}

function judgeWith(seen: SeenKeys, { inSameSplit, inOtherSplit }: Reasons): Judge {
  const { table, keptIn } = seen;
  const splits: string[] = [];
  return ({ bytes, bounds, samples }, split, drop) => {
    if (!splits.includes(split)) splits.push(split);
    const current = splits.indexOf(split);
    table.forgetNumbers();
    table.addTokens(bytes, bounds, 2);
    seen.keptSamples = withRoom(seen.keptSamples, keptIn.length + samples.length);
    const { keptSamples } = seen;
    const keys = table.numbers();
    for (let index = 0; index < keys.length; index++) {
      const key = keys[index];
      if (key === keptIn.length) {
        keptIn.push(current);
        keptSamples[key] = samples[index];
      } else if (keptIn.values[key] === current) {
        drop(index, inSameSplit, keptSamples[key]);
      } else if (split === DatasetSplit.TRAIN) {
        drop(index, `${inOtherSplit} ${splits[keptIn.values[key]]}`, keptSamples[key]);
      } else {
        keptIn.values[key] = current;
        keptSamples[key] = samples[index];
      }
    }
  };
}

/**
 * Makes judges that keep the first sample with each key in each split, except that the train split gives way to the
 * others. Each takes over the memory of the one before, which the garbage collector would be slow to free.
 */
export function keepingFirst(reasons: Reasons): () => Judge {
  let seen: SeenKeys | undefined;
  return () => {
    seen ??= { table: new TokenTable(), keptIn: new IntList(), keptSamples: new Float64Array(0) };
    seen.table.clear();
    seen.keptIn.length = 0;
    return judgeWith(seen, reasons);
  };
}
