// What a unit learns on the side: the files that it read, what it has to tell, and what it left out.
import { isAbsolute, join, relative, resolve, sep } from "node:path";
import { DownloadManager } from "../../download/download-manager.js";
import type { ProblemContext } from "../../problem/context.js";
import { withSession, type Session } from "../../support/session.js";
import { MISSING, stampOf, type Stamp } from "../../manifest/fingerprints.js";
import type { Emit, RunOptions } from "../options.js";
import type { Definition } from "../../problem/definition.js";
import { withoutSecrets } from "../../storage/paths.js";
import { isLocal } from "../../storage/storages.js";
import { DOWNLOADS_FOLDER } from "../../support/own-output.js";
import { addTrace, emptyTrace, type Trace } from "../../support/trace.js";

export interface Log {
  /** By portable path, each as it was before it was read. */
  inputs: Record<string, Stamp>;
  /** What else the problem's code relied on. */
  trace: Trace;
  notices: string[];
  dropped: Record<string, number>;
  /** Other counts, which mean something to the job's pipeline. */
  tallies: Record<string, number>;
}

type Counts = Record<string, number | undefined>;
type Folders = Pick<RunOptions, "dataDir" | "tmpDir">;

/** Keeps a manifest small when a problem has something to say about every file. */
const MOST_NOTICES = 100;

function anchors({ dataDir, tmpDir }: Folders): Record<string, string> {
  return { $TMP_DIR: tmpDir, $DATA_DIR: dataDir, $CWD: process.cwd() };
}

/** A path that still holds when the folders move, such as `$TMP_DIR/a.txt`, or `$CWD/../b.txt` for a relative one. */
export function portablePath(path: string, folders: Folders): string {
  if (!isLocal(path)) return withoutSecrets(path);
  const whole = resolve(path);
  for (const [anchor, folder] of Object.entries(anchors(folders))) {
    // A job may have many thousands of files, and most are under none of the folders.
    if (sep === "/" && isAbsolute(path) && (anchor === "$CWD" || !whole.startsWith(folder))) continue;
    const way = relative(folder, whole);
    // On Windows there is no way from one drive to another.
    if (isAbsolute(way) || !isLocal(folder)) continue;
    const parts = way.split(sep);
    const fits = anchor === "$CWD" ? !isAbsolute(path) : parts[0] !== "..";
    if (fits) return [anchor, ...parts].join("/");
  }
  return whole;
}

export function localPath(portable: string, folders: Folders): string {
  const [anchor, ...parts] = portable.split("/");
  return anchor.startsWith("$") ? join(anchors(folders)[anchor] ?? anchor, ...parts) : portable;
}

function emptyLog(): Log {
  return { inputs: {}, trace: emptyTrace(), notices: [], dropped: Object.create(null) as Log["dropped"], tallies: {} };
}

/** The first sight of a file counts, so that a later change shows. But a file that was missing may be made, then read. */
function noteInput(log: Log, path: string, stamp: () => Stamp): void {
  if ((log.inputs[path]?.mark ?? MISSING) === MISSING) log.inputs[path] = stamp();
}

/** Says whether the notice is new, and was kept. */
function noteNotice(log: Log, message: string): boolean {
  if (log.notices.length >= MOST_NOTICES || log.notices.includes(message)) return false;
  log.notices.push(message);
  return true;
}

export function addCounts(totals: Counts, more: Counts): void {
  for (const [key, count = 0] of Object.entries(more)) totals[key] = (totals[key] ?? 0) + count;
}

export function mergeLogs(logs: Log[]): Log {
  const all = emptyLog();
  for (const { inputs, trace, notices, dropped, tallies } of logs) {
    addTrace(all.trace, trace);
    for (const [path, stamp] of Object.entries(inputs)) noteInput(all, path, () => stamp);
    for (const message of notices) noteNotice(all, message);
    addCounts(all.dropped, dropped);
    addCounts(all.tallies, tallies);
  }
  return all;
}

export class Recorder {
  readonly log = emptyLog();
  readonly context: ProblemContext;
  private readonly session: Session;
  /** Off while samples are read for a vocabulary alone, as they are not the dataset's. */
  countsDrops = true;
  /** Whose log gets what is reported here. */
  private keeper: Recorder = this;

  constructor({ home, needs }: Definition, options: RunOptions, emit: Emit) {
    const { dataDir, tmpDir, manualDir, offline, encoding, onError, maxSampleBytes, gutenbergMirror } = options;
    const reporting = {
      dependsOn: (path: string): void => noteInput(this.keeper.log, portablePath(path, options), () => stampOf(path)),
      notice: (message: string): void => {
        if (noteNotice(this.keeper.log, String(message))) emit({ type: "notice", message: String(message) });
      },
      dropped: (reason: string, count = 1): void => {
        const { log, countsDrops } = this.keeper;
        if (countsDrops && count > 0) log.dropped[reason] = (log.dropped[reason] ?? 0) + Math.round(count);
      },
    };
    const downloads = new DownloadManager({
      downloadDir: join(tmpDir, DOWNLOADS_FOLDER),
      manualDir,
      manualDirInstructions: needs.manualInstructions,
      datasetName: home.name,
      onProgress: (progress) => emit({ type: "download", ...progress }),
    });
    this.context = { dataDir, tmpDir, downloads, ...reporting };
    this.session = { dataDir, tmpDir, offline, encoding, onError, maxSampleBytes, gutenbergMirror, ...reporting };
    this.session.trace = this.log.trace;
    this.session.runId = options.runId;
    this.session.tracksOrigins = options.dropped !== undefined;
  }

  /** A generator that was made during planning keeps this context, though it runs later, in a unit with its own log. */
  forwardTo(unit: Recorder): void {
    this.keeper = unit;
  }

  /** Runs `work` with the readers reporting here. */
  record<T>(work: () => Promise<T>): Promise<T> {
    return withSession(this.session, work);
  }
}
