import { T2TError, errorMessage } from "../support/errors.js";
import { showValue } from "../support/format.js";

/** Names of features and positions in sequences, from the outside in. */
export type FeaturePath = readonly (string | number)[];

/** A feature's definition makes no sense, or a value does not fit its feature. */
export class FeatureError extends T2TError {
  /** The message without its place. */
  readonly problem: string;
  /** The keys and positions that lead to the value within its example. */
  readonly path: FeaturePath;
  /** The key of the example, if it is known. */
  readonly key: unknown;

  constructor(problem: string, { path = [], key, cause }: { path?: FeaturePath; key?: unknown; cause?: unknown } = {}) {
    const places = [];
    if (key !== undefined) places.push(`Example ${showValue(key)}`);
    if (path.length > 0) places.push(`${places.length > 0 ? "feature" : "Feature"} ${showPath(path)}`);
    super(
      places.length > 0 ? `${places.join(", ")}: ${problem}` : problem,
      cause === undefined ? undefined : { cause },
    );
    this.problem = problem;
    this.path = path;
    this.key = key;
  }
}

function showPath(path: FeaturePath): string {
  const steps = path.map((step, i) => {
    if (typeof step === "number") return `[${step}]`;
    return i === 0 ? step : `/${step}`;
  });
  return JSON.stringify(steps.join(""));
}

/** `error` with `outer` added to the front of its path. */
export function within(error: unknown, outer: FeaturePath, key?: unknown): FeatureError {
  if (!(error instanceof FeatureError))
    return new FeatureError(errorMessage(error), { path: outer, key, cause: error });
  return new FeatureError(error.problem, {
    path: [...outer, ...error.path],
    key: key ?? error.key,
    cause: error.cause,
  });
}

export function mismatch(expected: string, value: unknown, advice = ""): FeatureError {
  const shown = ArrayBuffer.isView(value)
    ? `a ${value.constructor.name}`
    : showValue(value) + (typeof value === "bigint" ? "n" : "");
  return new FeatureError(`expected ${expected}, but got ${shown}.${advice && ` ${advice}`}`);
}

/** `items.map(convert)`, with the position added to any error. A hole in the list is visited as undefined. */
export function mapItems<T, U>(items: ArrayLike<T>, convert: (item: T) => U): U[] {
  const converted: U[] = [];
  try {
    for (let i = 0; i < items.length; i++) converted.push(convert(items[i]));
  } catch (error) {
    throw within(error, [converted.length]);
  }
  return converted;
}
