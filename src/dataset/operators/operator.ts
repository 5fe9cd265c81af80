// The operators of a Dataset. They hand each other groups of elements, since a promise for each element would be slow.
import { PythonRandom } from "../../support/python-random.js";

export const GROUP_LENGTH = 256;

/** What is asked of an operator: up to `limit` of an epoch's elements, after the first `skip`. */
export interface Pass {
  epoch: number;
  skip: number;
  limit: number;
}

/** No group is empty. */
export type Groups<T> = AsyncIterable<T[]>;

export interface Operator<T> {
  /** The number of elements in an epoch, if it is known without reading. */
  size: number | undefined;
  read(pass: Pass): Groups<T>;
}

/** An operator that must make the elements that are skipped. */
export function replaying<T>(
  size: number | undefined,
  readAll: (epoch: number) => Groups<T> | Iterable<T[]>,
): Operator<T> {
  return {
    size,
    async *read({ epoch, skip, limit }) {
      if (limit === 0) return;
      for await (const group of readAll(epoch)) {
        const part = skip === 0 && group.length <= limit ? group : group.slice(skip, skip + limit);
        skip = Math.max(0, skip - group.length);
        if (part.length > 0) yield part;
        limit -= part.length;
        if (limit === 0) return;
      }
    },
  };
}

export const whole = <T>(operator: Operator<T>, epoch: number): Groups<T> =>
  operator.read({ epoch, skip: 0, limit: Infinity });

/** What came before an error is handed on before it. */
export function* inElementGroups<T>(items: Iterable<T>): Generator<T[], void> {
  const group: T[] = [];
  try {
    for (const item of items) if (group.push(item) === GROUP_LENGTH) yield group.splice(0);
  } catch (error) {
    if (group.length > 0) yield group;
    throw error;
  }
  if (group.length > 0) yield group;
}

const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";

/** Calls `visit` on each element, one at a time, and lets `keep` add to the group that is handed on. */
async function* visiting<T, R, U>(
  groups: Groups<T>,
  visit: (element: T) => R,
  keep: (kept: U[], result: Awaited<R>, element: T) => void,
): Groups<U> {
  for await (const group of groups) {
    const kept: U[] = [];
    try {
      for (const element of group) {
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

export function mapped<T, U>(operator: Operator<T>, convert: (element: T) => U): Operator<Awaited<U>> {
  return {
    size: operator.size,
    read: (pass) => visiting(operator.read(pass), convert, (kept: Awaited<U>[], result) => kept.push(result)),
  };
}

export function filtered<T>(operator: Operator<T>, test: (element: T) => unknown): Operator<T> {
  return replaying(undefined, (epoch) =>
    visiting(whole(operator, epoch), test, (kept: T[], passes, element) => passes && kept.push(element)),
  );
}

export function flatMapped<T, U>(operator: Operator<T>, expand: (element: T) => U[]): Operator<U> {
  return replaying(undefined, (epoch) =>
    visiting(whole(operator, epoch), expand, (kept: U[], results) => results.forEach((result) => kept.push(result))),
  );
}

/** Up to `count` elements, from the one at `start` on. */
export function sliced<T>(operator: Operator<T>, start: number, count: number): Operator<T> {
  const { size } = operator;
  if (count === 0 || start === Infinity) return replaying(0, () => []);
  return {
    size: size === undefined ? undefined : Math.min(count, Math.max(0, size - start)),
    read: ({ epoch, skip, limit }) =>
      operator.read({ epoch, skip: start + skip, limit: Math.min(limit, Math.max(0, count - skip)) }),
  };
}

export function concatenated<T>(first: Operator<T>, second: Operator<T>): Operator<T> {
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

export function repeated<T>(operator: Operator<T>, count: number): Operator<T> {
  const { size } = operator;
  if (size === 0 || count === 0) return replaying(0, () => []);
  if (size === Infinity) return operator;
  const firstEpoch = (epoch: number): number => (count === Infinity ? epoch : epoch * count);
  if (size === undefined) {
    return replaying(undefined, async function* (epoch) {
      for (let turn = 0; turn < count; turn++) {
        let isEmpty = true;
        for await (const group of whole(operator, firstEpoch(epoch) + turn)) {
          isEmpty = false;
          yield group;
        }
        if (isEmpty && count === Infinity) return;
      }
    });
  }
  return {
    size: size * count,
    async *read({ epoch, skip, limit }) {
      for (let turn = Math.floor(skip / size), start = skip % size; turn < count && limit > 0; turn++, start = 0) {
        yield* operator.read({ epoch: firstEpoch(epoch) + turn, skip: start, limit });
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

export function shuffled<T>(operator: Operator<T>, bufferSize: number, seed: number): Operator<T> {
  return replaying(operator.size, async function* (epoch) {
    const draw = drawing("elements", seed, epoch);
    const buffer: T[] = [];
    for await (const group of whole(operator, epoch)) {
      const drawn: T[] = [];
      for (const element of group) {
        if (buffer.length < bufferSize) buffer.push(element);
        else {
          const at = draw(bufferSize);
          drawn.push(buffer[at]);
          buffer[at] = element;
        }
      }
      yield drawn;
    }
    yield* inElementGroups(drawnFrom(buffer, draw));
  });
}

/** Makes one element of each `count` in turn. */
export function grouped<T, U>(
  operator: Operator<T>,
  count: number,
  dropRemainder: boolean,
  join: (group: T[]) => U,
): Operator<U> {
  return {
    size: operator.size === undefined ? undefined : (dropRemainder ? Math.floor : Math.ceil)(operator.size / count),
    async *read({ epoch, skip, limit }) {
      const pending: T[] = [];
      for await (const group of operator.read({ epoch, skip: skip * count, limit: limit * count }))
        for (const element of group) if (pending.push(element) === count) yield [join(pending.splice(0))];
      if (pending.length > 0 && !dropRemainder) yield [join(pending)];
    },
  };
}
