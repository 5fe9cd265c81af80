// Makes staged files durable. It begins as soon as a unit has finished, so that the disk writes while the threads work.
import { open } from "node:fs/promises";
import { dirname } from "node:path";
import type { Job } from "../job/job.js";

const FILES_SYNCED_AT_ONCE = 8;

async function syncFile(path: string): Promise<void> {
  const file = await open(path, "r+");
  await file.sync().finally(() => file.close());
}

export class StagedFiles {
  private readonly waiting: string[] = [];
  private working: Promise<void> | undefined;
  /** The system reports a failed write only once, so syncing the file again would seem to succeed. */
  private failure: { error: unknown } | undefined;

  private constructor(private readonly folder: string) {}

  static of(job: Job): StagedFiles {
    return job.once("staged files", () => new StagedFiles(job.stagingDir));
  }

  /** Takes the files that a unit has made, and starts on those that are staged. */
  syncAhead(paths: readonly string[]): void {
    for (const path of paths) if (dirname(path) === this.folder) this.waiting.push(path);
    if (this.waiting.length > 0) this.working ??= this.syncWaiting();
  }

  /** Resolves when no file is open any more. */
  async stopSyncingAhead(): Promise<void> {
    this.waiting.length = 0;
    await this.working;
  }

  /** It takes each file again, since another attempt at a unit may have replaced one. That is quick if none has. */
  async syncAll(paths: readonly string[]): Promise<void> {
    await this.stopSyncingAhead();
    if (this.failure) throw this.failure.error;
    const queue = paths.values();
    const syncInTurn = async (): Promise<void> => {
      for (const path of queue) await syncFile(path);
    };
    await Promise.all(Array.from({ length: FILES_SYNCED_AT_ONCE }, syncInTurn));
  }

  private async syncWaiting(): Promise<void> {
    for (let path = this.waiting.pop(); path !== undefined; path = this.waiting.pop()) {
      await syncFile(path).catch((error: unknown) => {
        this.failure ??= { error };
      });
    }
    this.working = undefined;
  }
}
