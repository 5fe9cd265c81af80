import { setImmediate } from "node:timers/promises";
import type { Tensor1D } from "../backend/types.js";
import { tf } from "../backend/backend.js";
import { ModelError } from "../errors.js";
import type { Decoding } from "../network/model.js";
import type { Network } from "../network/network.js";
import type { Search } from "./searches.js";

const tensorOf = (values: number[]): Tensor1D => tf.tensor1d(values, "int32");

/** Runs a search for each row of `decoding`, all in one batch, which a search leaves when it is done. */
export async function runSearches(network: Network, decoding: Decoding, searches: Search[]): Promise<void> {
  const { vocabSize } = network.task;
  let running = searches.map((search) => ({ search, rows: 1 }));
  let ids = searches.map(() => network.specialIds.fillerId);
  try {
    while (running.length > 0) {
      const all = network.logProbabilities(() => decoding.next(tensorOf(ids)));
      if (Number.isNaN(all[0])) throw new ModelError("The model's probabilities are not numbers. Train it anew.");
      const before = ids.length;
      const parents: number[] = [];
      let first = 0;
      ids = [];
      running = running.flatMap(({ search, rows }) => {
        const own = Array.from({ length: rows }, (_, row) =>
          all.subarray((first + row) * vocabSize).subarray(0, vocabSize),
        );
        const moves = search.advance(own);
        for (const { row, id } of moves) {
          parents.push(first + row);
          ids.push(id);
        }
        first += rows;
        return moves.length > 0 ? [{ search, rows: moves.length }] : [];
      });
      const isUnchanged = parents.length === before && parents.every((parent, row) => parent === row);
      if (parents.length > 0 && !isUnchanged) tf.tidy(() => decoding.select(tensorOf(parents)));
      await setImmediate();
    }
  } finally {
    decoding.dispose();
  }
}
