// The WebAssembly that builds a vocabulary, and the threads that help it.
import { Worker } from "node:worker_threads";
import {
  Kernels,
  builtFile,
  compiledModule,
  outOfMemory,
  wasm,
  type BaseExports,
  type Memory,
} from "../../core/kernels.js";
import { JobBoard } from "./job-board.js";

/** As in ../kernels/jobs.ts. */
export const MOST_THREADS = 8;
const PAGES_IN_4_GB = 2 ** 16;

/** What ../kernels/building.ts exports. */
interface BuildingExports extends BaseExports {
  cellsFor(bytes: number, length: number): number;
  openText(cellRoom: number, tokenRoom: number): void;
  symbolOf(code: number): number;
  addTokens(bytes: number, offsets: number, counts: number, first: number, end: number, escape: boolean): void;
  alphabet: { value: number };
  openPasses(maxLength: number, reservedCount: number, reservedInFirstPass: boolean): number;
  prepare(minCount: number): void;
  pick(minCount: number): void;
  listTaken(): number;
  startSort(list: number): void;
  mergeRuns(list: number, run: number): void;
  spellInOrder(list: number, out: number): number;
  runItem(job: number, item: number, thread: number): void;
}

export interface HelperData {
  module: object;
  memory: Memory;
  board: Int32Array;
  thread: number;
}

function instantiate(module: object, memory: Memory, shareOut: (job: number, items: number) => void): BuildingExports {
  return new wasm.Instance<BuildingExports>(module, { env: { memory }, memory: { outOfMemory }, jobs: { shareOut } })
    .exports;
}

export function help({ module, memory, board, thread }: HelperData): void {
  const { runItem } = instantiate(module, memory, () => {});
  new JobBoard(board).help((job, item) => runItem(job, item, thread));
}

export type BuilderKernels = Kernels<BuildingExports>;

/** `close` ends the helpers. */
export function builderKernels(threads: number): { kernels: BuilderKernels; close(): void } {
  const module = compiledModule("building");
  const memory = new wasm.Memory({ initial: 1, maximum: PAGES_IN_4_GB, shared: true });
  const board = new JobBoard();
  const exports = instantiate(module, memory, (job, items) => {
    // Running out of memory is all that an item can do wrong.
    if (!board.shareOut(job, items, (job, item) => exports.runItem(job, item, 0))) outOfMemory();
  });
  for (let thread = 1; thread < threads; thread++) {
    const workerData: HelperData = { module, memory, board: board.cells, thread };
    // One that cannot start is not missed.
    new Worker(builtFile("encoders/t2t/subword/builder-thread.js"), { workerData, execArgv: [] })
      .on("error", () => {})
      .unref();
  }
  return { kernels: new Kernels(exports), close: () => board.close() };
}
