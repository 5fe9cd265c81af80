// A lock between processes, also on shared storage. Each contender puts a file with a name of its own into the
// lock's folder, and holds the lock if it then sees no other living contender. A dead one's file is removed by its
// unique name, so that clearing it can never take the lock from a newer holder.
import {
  mkdirSync,
  readFileSync,
  readdirSync,
  readlinkSync,
  rmSync,
  rmdirSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { errorCode } from "./errors.js";
import { readTextIfPresent, uniqueSuffix, unlessMissing } from "./files.js";
import { sha256 } from "./hash.js";
import { Heartbeat } from "./heartbeat.js";

/** A process of another machine or container cannot be asked whether it lives, so it is dead after this much silence. */
const SILENCE_MS = 60_000;

export interface LockOptions {
  /** Called once if the lock is taken, with a description of its holder. */
  onWait?: (holder: string) => void;
  /** When the work may keep its thread busy for long: "at once", as a user's code can, or only after some seconds. */
  blocks?: "at once" | "later";
}

/** Runs `work` while no other caller, in any process, holds the lock `folder`. */
export async function withLock<T>(folder: string, work: () => Promise<T>, options: LockOptions = {}): Promise<T> {
  const claim = await acquire(folder, options);
  const heartbeat = new Heartbeat(claim, options.blocks !== undefined);
  if (options.blocks === "at once") heartbeat.startThread();
  try {
    return await work();
  } finally {
    heartbeat.stop();
    rmSync(claim, { force: true });
    try {
      rmdirSync(folder);
    } catch {
      // Someone else is contending, and will remove the folder in turn.
    }
  }
}

async function acquire(folder: string, { onWait }: LockOptions): Promise<string> {
  const name = [process.pid, processState(process.pid)?.started ?? 0, uniqueSuffix(), thisPlace()].join("_");
  const claim = join(folder, name);
  for (let attempt = 0; ; attempt++) {
    try {
      mkdirSync(folder, { recursive: true });
      writeFileSync(claim, "");
    } catch (error) {
      // The last holder removed the folder between the two calls.
      if (errorCode(error) === "ENOENT" && attempt < 1_000) continue;
      throw error;
    }
    // The file system's own clock, since those of two machines may be minutes apart.
    const now = statSync(claim).mtimeMs;
    const rival = readdirSync(folder).find((other) => other !== name && survives(folder, other, now));
    if (rival === undefined) return claim;
    rmSync(claim, { force: true });
    const [pid, , , ...host] = rival.split("_");
    onWait?.(`process ${pid} on ${host.join("_").split("@")[0]}`);
    onWait = undefined;
    await sleep(20 + Math.random() * Math.min(300, 20 * attempt + 20));
  }
}

/** Whether a claim's process lives. If not, the claim is removed. */
function survives(folder: string, name: string, now: number): boolean {
  const path = join(folder, name);
  const claim = /^(\d+)_(\d+)_[0-9a-f]+_(.*)$/.exec(name);
  const touched = unlessMissing(() => statSync(path).mtimeMs);
  if (!claim || touched === undefined) return false;
  const alive = claim[3] === thisPlace() ? isRunning(Number(claim[1]), claim[2]) : now - touched < SILENCE_MS;
  if (!alive) rmSync(path, { force: true });
  return alive;
}

function isRunning(pid: number, started: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (errorCode(error) === "ESRCH") return false;
  }
  const state = processState(pid);
  return state === undefined || (!state.zombie && state.started === started);
}

/** On Linux, the start time tells a process from a later one that was given the same number. */
function processState(pid: number): { zombie: boolean; started: string } | undefined {
  try {
    const stat = readTextIfPresent(`/proc/${pid}/stat`);
    const fields = stat?.slice(stat.lastIndexOf(")") + 2).split(" ");
    return fields && { zombie: fields[0] === "Z", started: fields[19] };
  } catch {
    return undefined;
  }
}

/** Where this process's number means this process. Containers and machines may share a name, but not Linux's two ids. */
function thisPlace(): string {
  const host = encodeURIComponent(hostname());
  try {
    const ids = readFileSync("/proc/sys/kernel/random/boot_id", "utf8") + readlinkSync("/proc/self/ns/pid");
    return `${host}@${sha256(ids).slice(0, 12)}`;
  } catch {
    return host;
  }
}
