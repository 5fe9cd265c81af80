// Sets up the WebAssembly that builds a subword vocabulary. The calling thread, the builder, and each helper thread
// have their own instance of it. All instances share one memory, and divide their work through a `WorkQueue`.
import {
  Kernels,
  PAGES_IN_4_GB,
  PAGE_BYTES,
  compiledModule,
  outOfMemory,
  reservingMemory,
  wasm,
  type BaseExports,
  type Memory,
} from "../../core/kernels.js";
import { freeAddresses, startOptionalThread } from "../../platform/index.js";
import { WorkQueue } from "./work-queue.js";

/** This must equal the constant in ../../kernels/sweeps.ts. */
export const MOST_THREADS = 8;
/** A shared memory cannot move, so it reserves all that it may need. It leaves this share of what `ulimit -v` allows. */
const SHARE_LEFT_FREE = 0.2;

/** What ../../kernels/building.ts exports. */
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
  runItem(sweep: number, item: number, thread: number): void;
}

export interface HelperData {
  module: object;
  memory: Memory;
  queueBuffer: SharedArrayBuffer;
  thread: number;
}

type RunSweep = (sweep: number, items: number) => void;

function instantiate(module: object, memory: Memory, runSweep: RunSweep): BuildingExports {
  const imports = { env: { memory }, memory: { outOfMemory }, sweeps: { runSweep } };
  return new wasm.Instance<BuildingExports>(module, imports).exports;
}

/** The whole life of a helper thread. It only runs items, and never starts a sweep itself. */
export function help({ module, memory, queueBuffer, thread }: HelperData): void {
  const { runItem } = instantiate(module, memory, () => {});
  new WorkQueue(queueBuffer).help((sweep, item) => runItem(sweep, item, thread));
}

export type BuilderKernels = Kernels<BuildingExports>;

/** Starts `threads - 1` helpers, which run until `close` is called. */
export function builderKernels(threads: number): { kernels: BuilderKernels; close(): void } {
  const module = compiledModule("building");
  const maximum = Math.min(PAGES_IN_4_GB, Math.floor(((1 - SHARE_LEFT_FREE) * freeAddresses()) / PAGE_BYTES));
  const memory = reservingMemory(() => new wasm.Memory({ initial: 1, maximum, shared: true }));
  const queue = new WorkQueue();
  const exports = instantiate(module, memory, (sweep, items) => {
    queue.runSweep(sweep, items, (_, item) => exports.runItem(sweep, item, 0));
  });
  for (let thread = 1; thread < threads; thread++) {
    const data: HelperData = { module, memory, queueBuffer: queue.buffer, thread };
    startOptionalThread("encoders/t2t/subword/builder-thread.start.cjs", data);
  }
  return { kernels: new Kernels(exports), close: () => queue.close() };
}
