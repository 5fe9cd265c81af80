// Makes new columns from those of a source, on its batches of bytes, with no string for any row.
//
//   rearrange(source, { inputs: ["translate: ", 0], targets: [1] })
import { BatchSource } from "./batch-source.js";
import type { Cut, Rearrangement } from "./ranges/range-format.js";
import type { TextBatch, TextSource } from "./text-source.js";
import { originsFrom, withOrigins } from "./origins.js";

export type CellRecipe = Rearrangement["recipes"][number];

type Ingredient = Buffer | number;

/** A long template on short rows would make a batch many times larger, so its rows are shared out among several. */
const BATCH_BYTES = 2 ** 22;
/** Below this, a loop copies faster than a call does. */
const SHORT_COPY_BYTES = 32;

/** A source with a column for each key of `cells`. Nothing is trimmed. */
export function rearrange(source: TextSource<object>, cells: Record<string, CellRecipe>): TextSource<object> {
  const keys = Object.keys(cells);
  const recipes = Object.values(cells);
  const isUnchanged = (key: string, index: number): boolean =>
    key === source.columns[index] && recipes[index].length === 1 && recipes[index][0] === index;
  if (keys.length === source.columns.length && keys.every(isUnchanged)) return source;
  return new RearrangedSource(keys, source, { width: source.columns.length, recipes });
}

class RearrangedSource extends BatchSource<object> {
  constructor(
    keys: readonly string[],
    private readonly source: TextSource<object>,
    private readonly rearrangement: Rearrangement,
  ) {
    super(keys, () => rearrangedBatches(source.batches(), [rearrangement]));
  }

  /** The thread that reads a range rearranges it too. */
  override async cuts(): Promise<Cut[] | undefined> {
    const cuts = await this.source.cuts();
    return cuts?.map((cut) => ({ ...cut, rearrangements: [...(cut.rearrangements ?? []), this.rearrangement] }));
  }
}

/** The rows of several sources with the same columns, one source after another. */
export function concatenate(sources: readonly TextSource<object>[]): TextSource<object> {
  return sources.length === 1 ? sources[0] : new ConcatenatedSource(sources);
}

class ConcatenatedSource extends BatchSource<object> {
  constructor(private readonly sources: readonly TextSource<object>[]) {
    super(sources[0].columns, async function* () {
      for (const source of sources) yield* source.batches();
    });
  }

  override async cuts(): Promise<Cut[] | undefined> {
    const all: Cut[][] = [];
    for (const source of this.sources) {
      const cuts = await source.cuts();
      if (!cuts) return undefined;
      all.push(cuts);
    }
    return all.flat();
  }
}

/** Applies each of `rearrangements` in turn. */
export async function* rearrangedBatches(
  batches: AsyncIterable<TextBatch> | Iterable<TextBatch>,
  rearrangements: readonly Rearrangement[] = [],
): AsyncGenerator<TextBatch, void> {
  const last = rearrangements.at(-1);
  if (!last) return yield* batches;
  const recipes = last.recipes.map((recipe) =>
    recipe.map((part) => (typeof part === "string" ? Buffer.from(part) : part)),
  );
  for await (const batch of rearrangedBatches(batches, rearrangements.slice(0, -1)))
    yield* filled(batch, last.width, recipes);
}

function* filled(batch: TextBatch, width: number, recipes: readonly Ingredient[][]): Generator<TextBatch, void> {
  const ingredients = recipes.flat();
  let first = 0;
  let size = 0;
  for (let row = 0; row < batch.rows; row++) {
    for (const ingredient of ingredients) {
      if (typeof ingredient !== "number") size += ingredient.length;
      else size += batch.bounds[2 * (row * width + ingredient) + 1] - batch.bounds[2 * (row * width + ingredient)];
    }
    if (size < BATCH_BYTES && row + 1 < batch.rows) continue;
    const bounds = batch.bounds.subarray(2 * first * width);
    const rows = fillRows({ rows: row + 1 - first, bytes: batch.bytes, bounds }, width, recipes, size);
    yield withOrigins(rows, originsFrom(batch.origins, first));
    first = row + 1;
    size = 0;
  }
}

function fillRows(batch: TextBatch, width: number, recipes: readonly Ingredient[][], size: number): TextBatch {
  const bytes = Buffer.allocUnsafeSlow(size);
  const bounds = new Int32Array(2 * batch.rows * recipes.length);
  let end = 0;
  let cell = 0;
  for (let row = 0; row < batch.rows; row++) {
    for (const recipe of recipes) {
      bounds[2 * cell] = end;
      for (const ingredient of recipe) {
        if (typeof ingredient === "number") {
          const at = 2 * (row * width + ingredient);
          end = copy(batch.bytes, batch.bounds[at], batch.bounds[at + 1], bytes, end);
        } else {
          end = copy(ingredient, 0, ingredient.length, bytes, end);
        }
      }
      bounds[2 * cell + 1] = end;
      cell++;
    }
  }
  return { rows: batch.rows, bytes, bounds };
}

/** Returns where the copy ends in `target`. */
function copy(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): number {
  const length = end - start;
  if (length >= SHORT_COPY_BYTES) target.set(source.subarray(start, end), at);
  else for (let index = 0; index < length; index++) target[at + index] = source[start + index];
  return at + length;
}
