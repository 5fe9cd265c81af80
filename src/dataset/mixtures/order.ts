// The order of a mixture, as a function of the seed and the position.
//
//   const order = new MixtureOrder(manifest.mixture, "train");
//   order.at(1_000_000); // { part: 2, example: 4711 }
//
// The parts take turns by their rates. A part's turns go through it in passes, and each pass is another permutation of
// all its examples. The writer asks where an example goes, and a reader where one came from.
import { DatasetSplit } from "../../manifest/constants.js";
import type { MixtureInfo } from "../../manifest/mixture.js";
import { sha256 } from "../../support/hash.js";
import { Permutations } from "./permutation.js";
import { Turns } from "./turns.js";

/** A stretch of positions in which the rates stay the same. */
interface Phase {
  from: number;
  turns: Turns;
  /** How many turns each part has had before it. */
  earlierTurns: number[];
}

export class MixtureOrder {
  private readonly sizes: number[];
  private readonly permutations: Permutations[];
  private readonly phases: Phase[] = [];

  /** The split must have examples. Of the parts' counts, only those that are `available` matter. */
  constructor({ seed, parts, schedule = [] }: MixtureInfo, split: DatasetSplit) {
    this.sizes = parts.map(({ splits }) => splits[split]?.available ?? 0);
    // A part's key comes of its name, so that its passes stay the same when other parts are added.
    const keyOf = (name: string): number => parseInt(sha256(JSON.stringify([seed, name, split])).slice(0, 8), 16);
    this.permutations = parts.map(({ name }, part) => new Permutations(this.sizes[part], keyOf(name)));
    // With their sizes as rates, all parts finish their first pass together, which is where a held-out split ends.
    const isTrain = split === DatasetSplit.TRAIN;
    const first = { from: 0, rates: isTrain ? parts.map(({ rate }) => rate) : this.sizes };
    for (const { from, rates } of isTrain ? [first, ...schedule] : [first]) {
      const earlierTurns = parts.map((_, part) => (from === 0 ? 0 : this.takenBefore(part, from)));
      this.phases.push({ from, turns: new Turns(rates), earlierTurns });
    }
  }

  /** Which part's example stands at a position, and the place of that example in the part's own split. */
  at(position: number): { part: number; example: number } {
    const { from, turns } = this.phaseAt(position);
    const part = turns.partAt(position - from);
    const turn = this.takenBefore(part, position);
    const size = this.sizes[part];
    return { part, example: this.permutations[part].itemAt(Math.floor(turn / size), turn % size) };
  }

  /** How many of the examples before a position are a part's. */
  takenBefore(part: number, position: number): number {
    const { from, turns, earlierTurns } = this.phaseAt(position);
    return earlierTurns[part] + turns.turnsBefore(part, position - from);
  }

  /** The positions of one example, in order, in a mixture that takes `taken` examples of its part. */
  *positionsOf(part: number, example: number, taken: number): Generator<number, void> {
    const size = this.sizes[part];
    for (let pass = 0; pass * size < taken; pass++) {
      const turn = pass * size + this.permutations[part].placeOf(pass, example);
      if (turn >= taken) return;
      const { from, turns, earlierTurns } = this.phases.findLast((phase) => phase.earlierTurns[part] <= turn)!;
      yield from + turns.positionOf(part, turn - earlierTurns[part]);
    }
  }

  private phaseAt(position: number): Phase {
    return this.phases.findLast(({ from }) => from <= position)!;
  }
}
