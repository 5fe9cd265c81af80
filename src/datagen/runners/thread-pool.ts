// Worker threads that each carry out one order at a time. Libraries do this too, but a thread of tinypool's first starts
// Node's loader of ES modules. Its first answer comes after 37 ms, and that of a plain thread after 23 ms.
import { Worker, type WorkerOptions } from "node:worker_threads";

interface Call {
  order: object;
  transferList: ArrayBuffer[];
  resolve(reply: unknown): void;
  reject(error: unknown): void;
}

export class ThreadPool {
  /** Is told of a thread that fails while it has no order. */
  onError: (error: unknown) => void = () => {};
  /** Each thread, and the call that it is answering. */
  private readonly threads = new Map<Worker, Call | undefined>();
  private readonly waiting: Call[] = [];

  /** `script` answers each message with one message. */
  constructor(
    private readonly script: URL,
    private readonly mostThreads: number,
    private readonly options: WorkerOptions,
  ) {}

  /** Without this, a thread starts only when an order finds all the others busy. */
  startThreads(count: number): void {
    while (this.threads.size < Math.min(count, this.mostThreads)) this.startThread();
  }

  /** Rejects only if the thread fails. */
  run(order: object, transferList: ArrayBuffer[]): Promise<unknown> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ order, transferList, resolve, reject });
      this.handOut();
    });
  }

  /** Ends the threads, whatever they are doing. */
  async destroy(): Promise<void> {
    const workers = [...this.threads.keys()];
    const calls = [...this.threads.values(), ...this.waiting.splice(0)];
    this.threads.clear();
    for (const call of calls) call?.reject(new Error("the threads were ended"));
    await Promise.all(workers.map((worker) => worker.terminate()));
  }

  private handOut(): void {
    while (this.waiting.length > 0) {
      const idle = [...this.threads].find(([, call]) => !call)?.[0];
      if (!idle && this.threads.size >= this.mostThreads) return;
      const call = this.waiting.shift()!;
      try {
        const worker = idle ?? this.startThread();
        worker.postMessage(call.order, call.transferList);
        this.threads.set(worker, call);
        worker.ref();
      } catch (error) {
        call.reject(error);
      }
    }
  }

  private startThread(): Worker {
    const worker = new Worker(this.script, this.options);
    worker.on("message", (reply) => this.answer(worker, reply));
    worker.on("error", (error) => this.lose(worker, error));
    worker.on("exit", (code) => this.lose(worker, new Error(`it ended with the code ${code}`)));
    // An idle thread must not hide that the main thread has nothing left to wait for.
    worker.unref();
    this.threads.set(worker, undefined);
    return worker;
  }

  private answer(worker: Worker, reply: unknown): void {
    const call = this.threads.get(worker);
    if (!call) return;
    this.threads.set(worker, undefined);
    worker.unref();
    call.resolve(reply);
    this.handOut();
  }

  private lose(worker: Worker, error: unknown): void {
    const call = this.threads.get(worker);
    if (!this.threads.delete(worker)) return;
    if (call) call.reject(error);
    else this.onError(error);
    this.handOut();
  }
}
