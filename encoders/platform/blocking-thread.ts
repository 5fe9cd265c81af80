// Calls to another thread that block until it answers, for asynchronous work behind a synchronous interface.
import { MessageChannel, Worker, receiveMessageOnPort, type MessagePort } from "node:worker_threads";
import { threadLimits } from "./address-space.js";

export type Methods<Calls> = { [Name in keyof Calls]: (...args: never[]) => unknown };

export type BlockingCall<Calls extends Methods<Calls>> = <Name extends keyof Calls>(
  name: Name,
  ...args: Parameters<Calls[Name]>
) => ReturnType<Calls[Name]>;

type Handlers<Calls extends Methods<Calls>> = {
  [Name in keyof Calls]: (
    ...args: Parameters<Calls[Name]>
  ) => ReturnType<Calls[Name]> | Promise<ReturnType<Calls[Name]>>;
};

interface Link {
  port: MessagePort;
  /** One `State`, in shared memory. */
  state: Int32Array;
}

enum State {
  starting,
  waiting,
  answered,
  ended,
}

/** A thread that fails to start can only say so through the event loop, which a blocked caller never reaches. */
const START_TIMEOUT_MS = 60_000;

const threadsInUse = new FinalizationRegistry<Worker>((worker) => void worker.terminate());

/** Starts a script that calls `serveBlockingCalls`. The thread ends when the returned function is collected. */
export function connectTo<Calls extends Methods<Calls>>(script: string): BlockingCall<Calls> {
  const { port1, port2 } = new MessageChannel();
  const state = new Int32Array(new SharedArrayBuffer(4));
  const workerData: Link = { port: port2, state };
  const worker = new Worker(script, {
    workerData,
    transferList: [port2],
    execArgv: [],
    resourceLimits: threadLimits(),
  });
  worker.on("error", () => {});
  worker.unref();
  const call = callerThrough({ port: port1, state }, script);
  threadsInUse.register(call, worker);
  return call as BlockingCall<Calls>;
}

function callerThrough({ port, state }: Link, script: string): (name: unknown, ...args: unknown[]) => unknown {
  return (name, ...args) => {
    if (Atomics.wait(state, 0, State.starting, START_TIMEOUT_MS) === "timed-out") {
      throw new Error(`The thread of ${script} did not start.`);
    }
    Atomics.compareExchange(state, 0, State.answered, State.waiting);
    port.postMessage({ name, args });
    // A wake-up may be a late one for the call before.
    while (Atomics.load(state, 0) === State.waiting) Atomics.wait(state, 0, State.waiting);
    const answer = receiveMessageOnPort(port)?.message;
    if (!answer) throw new Error(`The thread of ${script} ended before it answered.`);
    if ("failure" in answer) throw new Error(answer.failure);
    return answer.result;
  };
}

/** Answers the calls of the thread that started this one. */
export function serveBlockingCalls<Calls extends Methods<Calls>>(
  { port, state }: Link,
  handlers: Handlers<Calls>,
): void {
  const announce = (news: State): void => {
    Atomics.store(state, 0, news);
    Atomics.notify(state, 0);
  };
  process.on("exit", () => announce(State.ended));
  port.on("message", async ({ name, args }: { name: keyof Calls; args: Parameters<Calls[keyof Calls]> }) => {
    try {
      port.postMessage({ result: await handlers[name](...args) });
    } catch (error) {
      port.postMessage({ failure: error instanceof Error ? error.message : String(error) });
    }
    announce(State.answered);
  });
  announce(State.answered);
}
