// How the threads that build one vocabulary share out items of work. The builder works too, and takes whatever the
// helpers do not, so it never waits for one that is slow to start.

// Items get tickets, which count up from job to job. So a helper that wakes late cannot mistake one job for another.
const [NEXT_TICKET, LAST_TICKET, DONE, JOB, FIRST_TICKET, FAILED] = [0, 1, 2, 3, 4, 5];
const CLOSED = -1;

export type RunItem = (job: number, item: number) => void;

/** The pause between two passes is shorter than it takes to wake a core that has gone to sleep. */
const SPIN_MS = 4;

function awaitChange(cells: Int32Array, index: number, value: number): void {
  for (const end = performance.now() + SPIN_MS; Atomics.load(cells, index) === value && performance.now() < end;);
  Atomics.wait(cells, index, value);
}

export class JobBoard {
  constructor(readonly cells: Int32Array = new Int32Array(new SharedArrayBuffer(4 * (FAILED + 1)))) {}

  /** Returns when all items are done, and says whether all went well. */
  shareOut(job: number, items: number, run: RunItem): boolean {
    const { cells } = this;
    const last = Atomics.load(cells, LAST_TICKET) + items;
    Atomics.store(cells, JOB, job);
    Atomics.store(cells, FIRST_TICKET, last - items);
    Atomics.store(cells, LAST_TICKET, last);
    Atomics.notify(cells, LAST_TICKET);
    this.takeItems(last, run);
    for (let done; (done = Atomics.load(cells, DONE)) < last;) awaitChange(cells, DONE, done);
    return Atomics.load(cells, FAILED) === 0;
  }

  /** Returns when the board is closed. */
  help(run: RunItem): void {
    for (let last; (last = Atomics.load(this.cells, LAST_TICKET)) !== CLOSED;) {
      try {
        this.takeItems(last, run);
      } catch {
        // The builder hears of it through FAILED.
      }
      awaitChange(this.cells, LAST_TICKET, last);
    }
  }

  close(): void {
    Atomics.store(this.cells, LAST_TICKET, CLOSED);
    Atomics.notify(this.cells, LAST_TICKET);
  }

  private takeItems(last: number, run: RunItem): void {
    const { cells } = this;
    for (let ticket; (ticket = Atomics.load(cells, NEXT_TICKET)) < last;) {
      if (Atomics.compareExchange(cells, NEXT_TICKET, ticket, ticket + 1) !== ticket) continue;
      try {
        run(Atomics.load(cells, JOB), ticket - Atomics.load(cells, FIRST_TICKET));
      } catch (error) {
        Atomics.store(cells, FAILED, 1);
        throw error;
      } finally {
        if (Atomics.add(cells, DONE, 1) + 1 === last) Atomics.notify(cells, DONE);
      }
    }
  }
}
