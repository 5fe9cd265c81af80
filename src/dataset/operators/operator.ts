// The stages of a Dataset. They hand each other runs of elements, so that a promise is paid once a run.
import { PythonRandom } from "../../support/python-random.js";

export const RUN_LENGTH = 256;

/** What is asked of a stage: up to `limit` of an epoch's elements, after the first `skip`. */
export interface Pass {
  epoch: number;
  skip: number;
  limit: number;
}

/** No run is empty. */
export type Runs<T> = AsyncIterable<T[]>;

export interface Stage<T> {
  /** The number of elements in an epoch, if it is known without reading. */
  size: number | undefined;
  read(pass: Pass): Runs<T>;
}

/** A stage that must make the elements that are skipped. */
export function replaying<T>(size: number | undefined, readAll: (epoch: number) => Runs<T> | Iterable<T[]>): Stage<T> {
  return {
    size,
    async *read({ epoch, skip, limit }) {
      if (limit === 0) return;
      for await (const run of readAll(epoch)) {
        const part = skip === 0 && run.length <= limit ? run : run.slice(skip, skip + limit);
        skip = Math.max(0, skip - run.length);
        if (part.length > 0) yield part;
        if ((limit -= part.length) === 0) return;
      }
    },
  };
}

export const whole = <T>(stage: Stage<T>, epoch: number): Runs<T> => stage.read({ epoch, skip: 0, limit: Infinity });

/** What came before an error is handed on before it. */
export function* inRuns<T>(items: Iterable<T>): Generator<T[], void> {
  const run: T[] = [];
  try {
    for (const item of items) if (run.push(item) === RUN_LENGTH) yield run.splice(0);
  } catch (error) {
    if (run.length > 0) yield run;
    throw error;
  }
  if (run.length > 0) yield run;
}

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";

/** Calls `visit` on each element, one at a time, and lets `keep` add to the run that is handed on. */
async function* visiting<T, R, U>(
  runs: Runs<T>,
  visit: (element: T) => R,
  keep: (kept: U[], result: Awaited<R>, element: T) => void,
): Runs<U> {
  for await (const run of runs) {
    const kept: U[] = [];
    try {
      for (const element of run) {
        const result = visit(element);
        keep(kept, (isThenable(result) ? await result : result) as Awaited<R>, element);
      }
    } catch (error) {
      if (kept.length > 0) yield kept;
      throw error;
    }
    if (kept.length > 0) yield kept;
  }
}

export function mapped<T, U>(stage: Stage<T>, convert: (element: T) => U): Stage<Awaited<U>> {
  return {
    size: stage.size,
    read: (pass) => visiting(stage.read(pass), convert, (kept: Awaited<U>[], result) => kept.push(result)),
  };
}

export function filtered<T>(stage: Stage<T>, test: (element: T) => unknown): Stage<T> {
  return replaying(undefined, (epoch) =>
    visiting(whole(stage, epoch), test, (kept: T[], passes, element) => passes && kept.push(element)),
  );
}

/** Up to `count` elements, from the one at `start` on. */
export function sliced<T>(stage: Stage<T>, start: number, count: number): Stage<T> {
  const { size } = stage;
  if (count === 0 || start === Infinity) return replaying(0, () => []);
  return {
    size: size === undefined ? undefined : Math.min(count, Math.max(0, size - start)),
    read: ({ epoch, skip, limit }) =>
      stage.read({ epoch, skip: start + skip, limit: Math.min(limit, Math.max(0, count - skip)) }),
  };
}

export function concatenated<T>(first: Stage<T>, second: Stage<T>): Stage<T> {
  const { size } = first;
  if (size === undefined) {
    return replaying(undefined, async function* (epoch) {
      yield* whole(first, epoch);
      yield* whole(second, epoch);
    });
  }
  return {
    size: second.size === undefined ? undefined : size + second.size,
    async *read({ epoch, skip, limit }) {
      const fromFirst = Math.min(limit, Math.max(0, size - skip));
      if (fromFirst > 0) yield* first.read({ epoch, skip, limit });
      if (fromFirst < limit) yield* second.read({ epoch, skip: Math.max(0, skip - size), limit: limit - fromFirst });
    },
  };
}

export function repeated<T>(stage: Stage<T>, count: number): Stage<T> {
  const { size } = stage;
  if (size === 0 || count === 0) return replaying(0, () => []);
  if (size === Infinity) return stage;
  const firstEpoch = (epoch: number): number => (count === Infinity ? epoch : epoch * count);
  if (size === undefined) {
    return replaying(undefined, async function* (epoch) {
      for (let turn = 0; turn < count; turn++) {
        let isEmpty = true;
        for await (const run of whole(stage, firstEpoch(epoch) + turn)) {
          isEmpty = false;
          yield run;
        }
        if (isEmpty && count === Infinity) return;
      }
    });
  }
  return {
    size: size * count,
    async *read({ epoch, skip, limit }) {
      for (let turn = Math.floor(skip / size), start = skip % size; turn < count && limit > 0; turn++, start = 0) {
        yield* stage.read({ epoch: firstEpoch(epoch) + turn, skip: start, limit });
        limit -= Math.min(limit, size - start);
      }
    },
  };
}

/** Draws whole numbers below a bound. Each use of one seed has a stream of its own in each epoch. */
export function drawing(use: "files" | "elements", seed: number, epoch: number): (bound: number) => number {
  const stream = BigInt(epoch) * 2n + (use === "files" ? 1n : 0n);
  const random = PythonRandom.seeded((stream << 64n) | BigInt.asUintN(64, BigInt(seed)));
  return (bound) => Math.floor(((random.nextWord() >>> 0) / 2 ** 32) * bound);
}

/** Empties `items`, in random order. */
export function* drawnFrom<T>(items: T[], draw: (bound: number) => number): Generator<T, void> {
  while (items.length > 0) {
    const at = draw(items.length);
    const item = items[at];
    items[at] = items[items.length - 1];
    items.pop();
    yield item;
  }
}

export function shuffled<T>(stage: Stage<T>, bufferSize: number, seed: number): Stage<T> {
  return replaying(stage.size, async function* (epoch) {
    const draw = drawing("elements", seed, epoch);
    const buffer: T[] = [];
    for await (const run of whole(stage, epoch)) {
      const drawn: T[] = [];
      for (const element of run) {
        if (buffer.length < bufferSize) buffer.push(element);
        else {
          const at = draw(bufferSize);
          drawn.push(buffer[at]);
          buffer[at] = element;
        }
      }
      yield drawn;
    }
    yield* inRuns(drawnFrom(buffer, draw));
  });
}

/** Makes one element of each `count` in turn. */
export function grouped<T, U>(
  stage: Stage<T>,
  count: number,
  dropRemainder: boolean,
  join: (group: T[]) => U,
): Stage<U> {
  return {
    size: stage.size === undefined ? undefined : (dropRemainder ? Math.floor : Math.ceil)(stage.size / count),
    async *read({ epoch, skip, limit }) {
      const group: T[] = [];
      for await (const run of stage.read({ epoch, skip: skip * count, limit: limit * count }))
        for (const element of run) if (group.push(element) === count) yield [join(group.splice(0))];
      if (group.length > 0 && !dropRemainder) yield [join(group)];
    },
  };
}
