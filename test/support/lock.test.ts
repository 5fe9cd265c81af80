import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, rmSync, statSync, utimesSync } from "node:fs";
import { hostname } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { withLock } from "../../src/support/lock.js";
import { scratch } from "../scratch.js";

test("holders take turns, and the folder is gone afterwards", async () => {
  const lock = join(scratch(), "lock");
  let inside = 0;
  const work = async () => {
    const company = inside++;
    await sleep(10);
    inside--;
    return company;
  };
  expect(await Promise.all([1, 2, 3, 4].map(() => withLock(lock, work)))).toEqual([0, 0, 0, 0]);
  expect(existsSync(lock)).toBe(false);
});

test("a living process blocks, and a killed one does not", async () => {
  const lock = join(scratch(), "lock");
  const module = new URL("../../build/src/support/lock.js", import.meta.url).href;
  const program = `const { withLock } = await import(process.argv[1]);
    await withLock(process.argv[2], () => new Promise(() => { console.log("held"); setInterval(() => {}, 1000); }));`;
  const holder = spawn(process.execPath, ["--input-type=module", "-e", program, module, lock]);
  await once(holder.stdout, "data");
  let waitedFor = "";
  await withLock(lock, async () => {}, { onWait: (who) => ((waitedFor = who), holder.kill("SIGKILL")) });
  expect(waitedFor).toContain(`process ${holder.pid}`);
});

test("another machine's claim counts until it falls silent", async () => {
  const folder = scratch({ "lock/7_1_abc_elsewhere": "" });
  let waitedFor = "";
  const onWait = (who: string) => {
    waitedFor = who;
    utimesSync(join(folder, "lock/7_1_abc_elsewhere"), 0, 0);
  };
  await withLock(join(folder, "lock"), async () => {}, { onWait });
  expect(waitedFor).toBe("process 7 on elsewhere");
});

test("a claim from another container with this host name counts, though no process here has its number", async () => {
  const claim = `lock/4194000_1_abc_${hostname()}@0123456789ab`;
  const folder = scratch({ [claim]: "" });
  let waitedFor = "";
  const onWait = (who: string) => {
    waitedFor = who;
    rmSync(join(folder, claim));
  };
  await withLock(join(folder, "lock"), async () => {}, { onWait });
  expect(waitedFor).toBe(`process 4194000 on ${hostname()}`);
});

test("a holder shows that it lives while its thread is busy", async () => {
  const lock = join(scratch(), "lock");
  const blockUntilBeat = async () => {
    const claim = join(lock, readdirSync(lock)[0]);
    const deadline = Date.now() + 60_000;
    while (statSync(claim).size === 0 && Date.now() < deadline)
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 50);
    return statSync(claim).size;
  };
  expect(await withLock(lock, blockUntilBeat, { blocks: "at once" })).toBe(1);
});
