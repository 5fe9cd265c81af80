// Keeps threads busy while a stage has no unit left for them, with work that a later stage would otherwise have to do.
import type { Job } from "../job/job.js";
import type { AnyStage } from "../job/stage.js";
import type { Order } from "./worker.js";

export class HeadStarts {
  private readonly waiting: { stage: AnyStage; order: object }[];

  /** `call` has a thread carry out an order. */
  constructor(
    private readonly job: Job,
    private readonly call: (order: Order) => Promise<unknown>,
  ) {
    const unplanned = job.stages.filter((stage) => stage.headStart && !job.isPlanned(stage));
    this.waiting = unplanned.flatMap((stage) => stage.headStart!(job).map((order) => ({ stage, order }))).reverse();
  }

  /** Each of `busy` keeps one of the threads until it settles. This resolves when all threads are idle again. */
  async fillIdleTime(running: AnyStage, busy: Promise<void>[], threads: number): Promise<void> {
    let stillBusy = busy.length;
    const isWanted = (): boolean => stillBusy > 0 && this.isAhead(running);
    const fill = async (_: unknown, thread: number): Promise<void> => {
      if (thread < busy.length) {
        await busy[thread];
        stillBusy--;
      }
      while (isWanted()) await this.runNext();
    };
    await Promise.all(Array.from({ length: threads }, fill));
  }

  private isAhead(running: AnyStage): boolean {
    const { stages } = this.job;
    return this.waiting.length > 0 && stages.indexOf(this.waiting.at(-1)!.stage) > stages.indexOf(running);
  }

  private async runNext(): Promise<void> {
    const { stage, order } = this.waiting.pop()!;
    try {
      const result = await this.call({ jobFolder: this.job.folder, stage: stage.name, handedOff: order });
      this.job.headStarts.set(JSON.stringify(order), result);
    } catch {
      // The stage then does that work itself, and reports what is wrong.
    }
  }
}
