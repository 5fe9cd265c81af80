// A queue in shared memory, through which the threads that build one vocabulary divide their work.
//
// The builder posts a sweep, which is one loop of the kernels cut into numbered items. Every thread then takes items
// until none is left. The builder takes items too, so it never waits for a helper that is slow to start.
import { bytesOf, decodeUtf8, encodeUtf8 } from "../../platform/index.js";
import { VocabularyError } from "../../core/errors.js";

// The queue's cells. Each item has a ticket, and tickets keep counting up from one sweep to the next, so a helper
// that wakes late cannot take an item of a new sweep for one of an old sweep.
const NEXT_TICKET = 0;
const FIRST_TICKET = 1;
/** One past the current sweep's last ticket, or `CLOSED`. */
const END_TICKET = 2;
const ITEMS_DONE = 3;
const SWEEP = 4;
/** What the first failed item threw: nothing yet, a `VocabularyError`, or any other error. */
const FAILURE = 5;
/** The length of that error's message, whose UTF-8 follows the cells. */
const MESSAGE_LENGTH = 6;
const CELL_COUNT = 7;

const CLOSED = -1;
const NO_FAILURE = 0;
const VOCABULARY_ERROR = 1;
const OTHER_ERROR = 2;
const MESSAGE_START = CELL_COUNT * Int32Array.BYTES_PER_ELEMENT;
const MESSAGE_ROOM = 1024;

/** A thread spins this long before it sleeps, because sweeps follow each other faster than a core wakes up. */
const SPIN_MS = 4;

export type RunItem = (sweep: number, item: number) => void;

export class WorkQueue {
  private readonly cells: Int32Array;

  /** A helper passes the `buffer` of the builder's queue. */
  constructor(readonly buffer = new SharedArrayBuffer(MESSAGE_START + MESSAGE_ROOM)) {
    this.cells = new Int32Array(buffer, 0, CELL_COUNT);
  }

  /** For the builder: returns when all items of the sweep are done, or throws what went wrong on any thread. */
  runSweep(sweep: number, items: number, run: RunItem): void {
    const { cells } = this;
    const firstTicket = Atomics.load(cells, END_TICKET);
    const endTicket = firstTicket + items;
    Atomics.store(cells, SWEEP, sweep);
    Atomics.store(cells, FIRST_TICKET, firstTicket);
    Atomics.store(cells, END_TICKET, endTicket);
    Atomics.notify(cells, END_TICKET);
    this.takeItems(endTicket, run);
    for (let done = Atomics.load(cells, ITEMS_DONE); done < endTicket; done = Atomics.load(cells, ITEMS_DONE)) {
      this.awaitChange(ITEMS_DONE, done);
    }
    this.throwHelpersFailure();
  }

  /** For a helper: takes items of every sweep until the queue is closed. */
  help(run: RunItem): void {
    const runAndReport: RunItem = (sweep, item) => {
      try {
        run(sweep, item);
      } catch (error) {
        this.recordFailure(error);
      }
    };
    for (let end = Atomics.load(this.cells, END_TICKET); end !== CLOSED; end = Atomics.load(this.cells, END_TICKET)) {
      this.takeItems(end, runAndReport);
      this.awaitChange(END_TICKET, end);
    }
  }

  close(): void {
    Atomics.store(this.cells, END_TICKET, CLOSED);
    Atomics.notify(this.cells, END_TICKET);
  }

  private takeItems(endTicket: number, run: RunItem): void {
    const { cells } = this;
    for (let ticket = Atomics.load(cells, NEXT_TICKET); ticket < endTicket; ticket = Atomics.load(cells, NEXT_TICKET)) {
      const isMine = Atomics.compareExchange(cells, NEXT_TICKET, ticket, ticket + 1) === ticket;
      if (!isMine) continue;
      run(Atomics.load(cells, SWEEP), ticket - Atomics.load(cells, FIRST_TICKET));
      const done = Atomics.add(cells, ITEMS_DONE, 1) + 1;
      if (done === endTicket) Atomics.notify(cells, ITEMS_DONE);
    }
  }

  private awaitChange(cell: number, value: number): void {
    const deadline = performance.now() + SPIN_MS;
    while (performance.now() < deadline) {
      if (Atomics.load(this.cells, cell) !== value) return;
    }
    Atomics.wait(this.cells, cell, value);
  }

  /** The builder is blocked and cannot receive a posted message, so the error's text goes through shared memory. */
  private recordFailure(error: unknown): void {
    const isOurs = error instanceof VocabularyError;
    const before = Atomics.compareExchange(this.cells, FAILURE, NO_FAILURE, isOurs ? VOCABULARY_ERROR : OTHER_ERROR);
    if (before !== NO_FAILURE) return;
    const message = encodeUtf8(isOurs ? error.message : String(error)).subarray(0, MESSAGE_ROOM);
    bytesOf(this.buffer).set(message, MESSAGE_START);
    Atomics.store(this.cells, MESSAGE_LENGTH, message.length);
  }

  private throwHelpersFailure(): void {
    const failure = Atomics.load(this.cells, FAILURE);
    if (failure === NO_FAILURE) return;
    const end = MESSAGE_START + Atomics.load(this.cells, MESSAGE_LENGTH);
    const message = decodeUtf8(bytesOf(this.buffer), MESSAGE_START, end);
    if (failure === VOCABULARY_ERROR) throw new VocabularyError(message);
    throw new VocabularyError(`A thread that helped to build the vocabulary failed with ${message}`);
  }
}
