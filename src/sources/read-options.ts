import { InputError, UsageError } from "../support/errors.js";
import { formatCount, showValue } from "../support/format.js";
import { currentSession, DEFAULT_MAX_SAMPLE_BYTES, type Session } from "../support/session.js";
import { storedPathOf } from "./files/inputs.js";
import { TrimWatch } from "./trimming.js";
import { withoutSecrets } from "../storage/paths.js";

/** What every reader takes. Inside `generateSamples`, the defaults are the flags of the run. */
export interface ReadOptions {
  /** The encoding of files with no byte-order mark, such as "windows-1252". Default: `--encoding`, else detected. */
  encoding?: string;
  /** Whether a broken line or row stops the reader, or is left out and counted. Default: `--on_error`, else "fail". */
  onError?: "fail" | "skip";
  /** Whether the white space at both ends of each text is taken off. Default: true. */
  trim?: boolean;
  /** @internal Keeps a `\r` inside a line, where Tensor2Tensor deletes it. */
  keepCarriageReturns?: boolean;
}

/** The options of one pass over a source, with the defaults filled in. */
export interface Reading extends Pick<Session, "tracksOrigins" | "dependsOn" | "notice" | "dropped"> {
  encoding: string | undefined;
  onError: "fail" | "skip";
  maxSampleBytes: number;
  trim: boolean;
  keepCarriageReturns: boolean;
  /** Only a pass from the start of a source has one, and only if the caller left trimming open. */
  trimWatch?: TrimWatch;
  /** Set if only the first rows are wanted, so that lines are cut a few at a time. */
  wantsFewRows?: boolean;
}

export function startReading(options: ReadOptions = {}): Reading {
  const session = currentSession();
  const onError = options.onError ?? session.onError ?? "fail";
  if (onError !== "fail" && onError !== "skip") {
    throw new UsageError(`onError must be "fail" or "skip", not ${showValue(onError)}.`);
  }
  if (options.trim !== undefined && typeof options.trim !== "boolean") {
    throw new UsageError(`trim must be true or false, not ${showValue(options.trim)}.`);
  }
  return {
    trim: options.trim ?? true,
    keepCarriageReturns: options.keepCarriageReturns === true || options.trim === false,
    encoding: options.encoding ?? session.encoding,
    onError,
    tracksOrigins: session.tracksOrigins,
    maxSampleBytes: session.maxSampleBytes ?? DEFAULT_MAX_SAMPLE_BYTES,
    dependsOn: (path) => session.dependsOn(storedPathOf(path)),
    notice: (message) => session.notice(message),
    dropped: (reason, count) => session.dropped(reason, count),
  };
}

/** The options that all readers share, without whatever else the caller's object has. */
export function sharedOptions(options: ReadOptions): ReadOptions {
  const { encoding, onError, trim, keepCarriageReturns } = options;
  return { encoding, onError, trim, keepCarriageReturns };
}

/** A pass over a source from its start, which tells the user if trimming changes many of its texts. */
export async function* watchedPass<Batch>(
  options: ReadOptions,
  read: (reading: Reading) => AsyncIterable<Batch>,
): AsyncGenerator<Batch, void> {
  const reading = startReading(options);
  if (options.trim === undefined) reading.trimWatch = new TrimWatch(reading.notice);
  yield* read(reading);
  reading.trimWatch?.finish();
}

export function pathList(paths: string | readonly string[]): string[] {
  const list: unknown[] = Array.isArray(paths) ? [...paths] : [paths];
  if (list.every((path): path is string => typeof path === "string" && path !== "")) return list.map(withoutSecrets);
  throw new UsageError(`Expected the path of a file, or an array of paths, but got ${showValue(paths)}.`);
}

/** What is wrong with one line or row. */
export interface Fault {
  /** A few words, under which skipped records are counted. */
  reason: string;
  /** The cause and the way out, in whole sentences. */
  problem: string;
}

function faultError(place: { file: string; line?: number }, fault: Fault): InputError {
  return new InputError(place, `${fault.problem} To leave such records out, pass --on_error=skip.`);
}

/** Throws, or counts the record as left out. */
export function reject(reading: Reading, place: { file: string; line?: number }, fault: Fault): void {
  if (reading.onError === "fail") throw faultError(place, fault);
  reading.dropped(fault.reason);
}

export function tooLong(what: string, { maxSampleBytes }: Pick<Reading, "maxSampleBytes">): Fault {
  return {
    reason: "over the sample size limit",
    problem:
      `the ${what} is longer than the limit of ${formatCount(maxSampleBytes)} bytes for one sample. ` +
      "If that is intended, raise --max_sample_bytes.",
  };
}
