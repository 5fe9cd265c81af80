// A lock between runs on any machines, which needs nothing of S3 but that a listing shows what has been written. Each
// contender puts a claim of its own name into the lock's folder, and has the lock if it then sees no other living one.
import { Failure } from "../../download/network/http.js";
import { splitPath } from "../service.js";
import { headOf, listFolder } from "./objects.js";
import { askForHeaders, hasStatus, objectNameOf } from "./signed-request.js";

const HEARTBEAT_MS = 10_000;
/** A claim that has not been written again for this long, by the server's clock, is a dead run's. */
const SILENCE_MS = 60_000;

/** The claims that have their locks, by path. */
const held = new Map<string, Claim>();

export async function putEmpty(path: string): Promise<void> {
  await askForHeaders(objectNameOf(path), { method: "PUT", body: Buffer.alloc(0) });
}

export async function removeObject(path: string): Promise<void> {
  await askForHeaders(objectNameOf(path), { method: "DELETE" }).catch((error: unknown) => {
    if (!hasStatus(error, 404)) throw error;
  });
}

/** The name of another living claim. Dead ones are removed if `clears`. */
async function rivalOf(claim: string, clears: boolean): Promise<string | undefined> {
  const [folder, own] = splitPath(claim);
  const { listing = [], now } = await listFolder(folder);
  for (const [name, { modifiedAt }] of listing) {
    if (name === own) continue;
    if (now - modifiedAt < SILENCE_MS) return name;
    if (clears) await removeObject(`${folder}/${name}`);
  }
  return undefined;
}

class Claim {
  private isLost = false;
  private renewal: Promise<void> | undefined;
  private readonly heartbeat = setInterval(() => this.renew().catch(() => {}), HEARTBEAT_MS);

  constructor(
    private readonly path: string,
    private renewedAt: number,
  ) {}

  /** Throws if another run may have taken the lock, as it can while this machine sleeps or is cut off. */
  async confirm(): Promise<void> {
    if (this.hasLapsed()) await this.renew();
    if (this.isLost)
      throw new Failure("denied", "this run was silent for so long that another took its lock. Run again");
  }

  async stop(): Promise<void> {
    clearInterval(this.heartbeat);
    await this.renewal?.catch(() => {});
  }

  private hasLapsed(): boolean {
    return Date.now() - this.renewedAt > SILENCE_MS / 2;
  }

  private renew(): Promise<void> {
    this.renewal ??= this.writeAgain().finally(() => {
      this.renewal = undefined;
    });
    return this.renewal;
  }

  private async writeAgain(): Promise<void> {
    const startedAt = Date.now();
    // A rival removes the claim before it takes the lock.
    this.isLost ||= !(await headOf(this.path));
    if (this.isLost) return;
    await putEmpty(this.path);
    if (this.hasLapsed()) this.isLost = (await rivalOf(this.path, false)) !== undefined;
    this.renewedAt = startedAt;
  }
}

/** Returns the name of the claim that has the lock, or undefined if `claim` now has it. */
export async function tryLock(claim: string): Promise<string | undefined> {
  const holder = await rivalOf(claim, false);
  if (holder !== undefined) return holder;
  const startedAt = Date.now();
  await putEmpty(claim);
  const rival = await rivalOf(claim, true);
  if (rival === undefined) held.set(claim, new Claim(claim, startedAt));
  else await removeObject(claim);
  return rival;
}

/** It also removes a claim that a dead run has left. */
export async function unlock(claim: string): Promise<void> {
  await held.get(claim)?.stop();
  held.delete(claim);
  await removeObject(claim);
}

/** To be awaited before each change to a file. A lock covers the folder that its own folder is in. */
export async function confirmLocks(path: string): Promise<void> {
  for (const [name, claim] of held) {
    const [covered] = splitPath(splitPath(name)[0]);
    if (path.startsWith(`${covered}/`)) await claim.confirm();
  }
}
