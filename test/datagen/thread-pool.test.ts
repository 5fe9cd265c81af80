import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { ThreadPool } from "../../src/datagen/runners/thread-pool.js";
import { scratch } from "../scratch.js";

const ECHO = `const { parentPort, threadId } = require("node:worker_threads");
  parentPort.on("message", ({ value, action }) => {
    if (action === "throw") throw new Error("it broke");
    if (action === "exit") process.exit(3);
    while (action === "hang");
    parentPort.postMessage({ value, threadId });
  });`;

function poolOf(threads: number, script = ECHO) {
  const pool = new ThreadPool(pathToFileURL(join(scratch({ "thread.cjs": script }), "thread.cjs")), threads, {});
  onTestFinished(() => pool.destroy());
  return pool;
}

test("each order gets its own answer, from no more threads than were allowed", async () => {
  const pool = poolOf(3);
  const values = Array.from({ length: 50 }, (_, value) => value);
  const replies = await Promise.all(values.map((value) => pool.run({ value }, [])));
  expect(replies.map(({ value }) => value)).toEqual(values);
  expect(new Set(replies.map(({ threadId }) => threadId)).size).toBe(3);
});

test.each([
  [{ action: "throw" }, /it broke/],
  [{ action: "exit" }, /ended with the code 3/],
  [{ value: () => {} }, /could not be cloned/],
])("the order %o fails alone", async (order, message) => {
  const pool = poolOf(1);
  const [failing, next] = [pool.run(order, []), pool.run({ value: 1 }, [])];
  await expect(failing).rejects.toThrow(message);
  expect(await next).toMatchObject({ value: 1 });
});

test("a thread that fails while it has no order is reported", async () => {
  const pool = poolOf(1, 'throw new Error("it did not start");');
  pool.onError = vi.fn();
  pool.startThreads(1);
  const reported = () => expect(pool.onError).toHaveBeenCalledExactlyOnceWith(new Error("it did not start"));
  await vi.waitFor(reported, 30_000);
});

test("ending the pool ends a thread that hangs, and rejects the orders that are left", async () => {
  const pool = poolOf(1);
  const outcomes = Promise.allSettled([pool.run({ action: "hang" }, []), pool.run({ value: 1 }, [])]);
  await pool.destroy();
  expect((await outcomes).map(({ status }) => status)).toEqual(["rejected", "rejected"]);
});
