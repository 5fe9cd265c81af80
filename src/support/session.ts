// What a run of the pipeline shares with the readers and downloads that a problem calls, so that
// `readLines(path)` obeys `--encoding` and its file ends up in the manifest without the problem passing anything on.
import { AsyncLocalStorage } from "node:async_hooks";
import { onVocabularyRead } from "../../encoders/core/file-reads.js";
import type { Trace } from "./trace.js";

export interface SessionSettings {
  /** The encoding of text files, in place of detection. */
  encoding?: string;
  /** What a reader does with a broken line or row. Default: "fail". */
  onError?: "fail" | "skip";
  /** The most UTF-8 bytes in one sample, line or row. Default: {@link DEFAULT_MAX_SAMPLE_BYTES}. */
  maxSampleBytes?: number;
  /** Asks the readers for the file and line of each row. */
  tracksOrigins?: boolean;
  /** Forbids the network. `T2T_OFFLINE=1` does the same. */
  offline?: boolean;
  /** A URL or folder, in place of `GUTENBERG_MIRROR` and the public mirrors. */
  gutenbergMirror?: string;
  /** Where the shards go. */
  dataDir?: string;
  /** Where downloads are cached. */
  tmpDir?: string;
  /** Tells one run from another. Within a run, a remote file keeps the version that it was first seen with. */
  runId?: string;
}

export interface Session extends SessionSettings {
  /** The output depends on this file or on this folder's list of entries, or on its absence. Call before reading. */
  dependsOn(path: string): void;
  /** Tells the user something, such as a detected encoding. It is kept in the manifest. */
  notice(message: string): void;
  /** Counts records that were left out, by a short reason such as "broken JSON". */
  dropped(reason: string, count?: number): void;
  /** Where a user's code notes what else it relies on. Only a job has one. */
  trace?: Trace;
}

export const DEFAULT_MAX_SAMPLE_BYTES = 64 * 2 ** 20;

const NO_SESSION: Session = { dependsOn() {}, notice() {}, dropped() {} };

const sessions = new AsyncLocalStorage<Session>();
let openSessions = 0;

// AsyncLocalStorage slows every promise in the process, and a generator makes several for each sample. A thread that
// runs nothing but one job keeps that job's session in a plain variable instead.
let isDedicated = false;
let onlySession: Session | undefined;

/** Declares that all code on this thread belongs to the one job that is running. A library must not call this. */
export function dedicateThread(): void {
  isDedicated = true;
}

export function isThreadDedicated(): boolean {
  return isDedicated;
}

export function currentSession(): Session {
  return sessions.getStore() ?? onlySession ?? NO_SESSION;
}

onVocabularyRead((path) => currentSession().dependsOn(path));

export function isInSession(): boolean {
  return currentSession() !== NO_SESSION;
}

/** Runs `work` in a session, which is seen by all that it starts and by nothing else. */
export async function withSession<T>(session: Session, work: () => Promise<T>): Promise<T> {
  const isOnly = isDedicated && openSessions === 0;
  openSessions++;
  try {
    if (!isOnly) return await sessions.run(session, work);
    onlySession = session;
    return await work();
  } finally {
    if (isOnly) onlySession = undefined;
    openSessions--;
    // The rest of the program gets its quick promises back.
    if (openSessions === 0) sessions.disable();
  }
}

/** Whether the network is forbidden, by the running session or by the environment. */
export function isOffline(): boolean {
  return currentSession().offline === true || !["", "0", "false"].includes(process.env.T2T_OFFLINE ?? "");
}
