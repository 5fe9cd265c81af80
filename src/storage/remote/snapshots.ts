// Within a snapshot, a remote file keeps the version that it had when it was first seen, and a folder keeps its
// entries. So a run reads one version of each input, and asks the server about it only once.
import { uniqueSuffix } from "../../support/files.js";
import { currentSession, type Session, type SessionSettings } from "../../support/session.js";
import { askNetworkThread, networkThreadAddress } from "./network-thread.js";
import type { Context, Question } from "./protocol.js";

export type Run = Pick<SessionSettings, "runId" | "offline" | "tmpDir">;

let entered: Run | undefined;
const rereading = new WeakSet<Session>();

/** A session's readers are in their run's snapshot by themselves. */
export function currentRun(): Run {
  return entered ?? currentSession();
}

export function contextOf({ runId, tmpDir }: Run): Context {
  return { snapshot: runId, tmpDir, isReadAgain: rereading.has(currentSession()) };
}

/** `work` must not be asynchronous. */
export function inSnapshotOf<T>(run: Run, work: () => T): T {
  const outer = entered;
  entered = run;
  try {
    return work();
  } finally {
    entered = outer;
  }
}

/** For work that asks about many files of a folder: once it has listed that, the answers cost nothing. */
export function inNewSnapshot<T>(work: () => T): T {
  const { offline, tmpDir } = currentRun();
  const run = { runId: uniqueSuffix(), offline, tmpDir };
  try {
    return inSnapshotOf(run, work);
  } finally {
    endSnapshot(run);
  }
}

/** For work whose bytes the run will read again. Remote ones are then kept on disk. */
export async function readingForLater<T>(work: () => T | Promise<T>): Promise<T> {
  const session = currentSession();
  rereading.add(session);
  try {
    return await work();
  } finally {
    rereading.delete(session);
  }
}

/** Frees what was kept for a run, on disk too. */
export function endSnapshot(run: Run): void {
  if (networkThreadAddress() !== undefined) askNetworkThread(contextOf(run), "endSnapshot", "");
}

/** All that a run has asked about remote files and folders so far. */
export function questionsOf(run: Run): Question[] {
  return askNetworkThread(contextOf(run), "questions", "");
}
