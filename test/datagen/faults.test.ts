// Real processes and real signals. After any fault, a reader sees one whole dataset or "incomplete".
import { cpSync, existsSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { IncompleteDatasetError } from "../../src/manifest/errors.js";
import { readManifest } from "../../src/manifest/manifest.js";
import { snapshot, withoutHidden } from "../datasets.js";
import { bin, datagen, start } from "../run.js";
import { scratch, writeFiles } from "../scratch.js";
import { sentences } from "../texts.js";
import { FAULTS, partedProject, until } from "./parted.js";

const NEW_SEED = ["--random_seed=2", "--num_concurrent_processes=1"];

let undisturbed: Record<string, string> | undefined;
async function expectedData() {
  const project = partedProject();
  return (undisturbed ??= await project.run(NEW_SEED).then(project.data));
}

test.each([
  [
    "an exception in the generator",
    "throw",
    /part 3: generateSamples failed.*RangeError: the generator broke\n {4}at .*index\.ts:\d+/,
  ],
  ["a worker that exits", "exit", /process.exit\(3\) was called/],
  ["a worker that crashes", "uncaught", /worker thread crashed/],
  ["a promise that never settles", "unsettled", /parted never finished: it awaits a promise/],
  ["Ctrl-C", "SIGINT", undefined],
  ["kill -9", "SIGKILL", undefined],
])("after %s the old data stands, and the next run goes on from the finished parts", async (_, fault, message) => {
  const project = partedProject();
  await project.run();
  const old = project.data();

  const { child, done } = project.begin(NEW_SEED, { FAULT: message ? fault : "hang" });
  if (!message) await until(() => project.calls().length === 7).then(() => child.kill(fault as NodeJS.Signals));
  expect(await done).toMatchObject(message ? { status: 1, stderr: expect.stringMatching(message) } : { signal: fault });
  expect(withoutHidden(project.data())).toEqual(old);

  expect((await project.run(NEW_SEED)).stderr).toContain("Resuming an earlier run");
  expect(project.calls().slice(4)).toEqual([0, 1, 2, 2, 3]);
  expect(project.data()).toEqual(await expectedData());
  expect(project.tmp()).toEqual(["lines"]);
});

test("Ctrl-C says how to go on, and ends even a generator that never pauses", async () => {
  const cwd = scratch({
    "user.js": `import { writeFileSync } from "node:fs"; import { Text2SelfProblem, registerProblem } from "t2t-ts";
      registerProblem(class Stuck extends Text2SelfProblem { *generateSamples() { writeFileSync("stuck", ""); for (;;); } });`,
  });
  const flags = ["--t2t_usr_dir=user.js", "--problem=stuck", "--tmp_dir=tmp", "--quiet"];
  const { child, done } = start(process.execPath, [bin("t2t-datagen"), ...flags], { cwd });
  onTestFinished(() => void child.kill("SIGKILL"));
  await until(() => existsSync(join(cwd, "stuck")));
  child.kill("SIGINT");
  expect(await done).toMatchObject({
    signal: "SIGINT",
    stderr:
      "t2t-datagen: Stopped. Earlier data is kept, and so are the downloads and the finished work in " +
      `${join(cwd, "tmp")}. To go on, run the same command again.\n`,
  });
});

test("work that was cut off is not reused once its input has changed", async () => {
  const project = partedProject(1999);
  await project.run(NEW_SEED, { FAULT: "throw" });
  writeFiles(project.folder, { "tmp/lines": sentences(2000).join("\n") });
  await project.run(NEW_SEED);
  expect(project.data()).toEqual(await expectedData());
});

/** An old dataset, and the command that replaces it by one with another vocabulary and other shards. */
async function replacement(lineCount: number) {
  const folder = scratch({ "text.txt": sentences(lineCount).join("\n") });
  const data = join(folder, "data");
  const common = ["--from=text.txt", "--eval_fraction=0", "--tmp_dir=tmp"];
  const next = [...common, "--vocab_size=200", "--num_shards=2"];
  await datagen([...common, "--vocab_size=100", "--num_shards=2", "--data_dir=old"], { cwd: folder });
  const began = performance.now();
  await datagen([...next, "--data_dir=new"], { cwd: folder });
  const milliseconds = performance.now() - began;
  const states = { old: snapshot(join(folder, "old")), new: snapshot(join(folder, "new")) };
  const args = [bin("t2t-datagen"), ...next, "--data_dir=data"];
  return {
    folder,
    args,
    milliseconds,
    reset() {
      rmSync(data, { recursive: true, force: true });
      cpSync(join(folder, "old"), data, { recursive: true });
    },
    /** What a reader finds. Even one that ignores the manifest must not find files of both datasets. */
    seen() {
      const files = withoutHidden(snapshot(data));
      const state = (["old", "new"] as const).find((name) =>
        Object.entries(files).every(([file, hash]) => states[name][file] === hash),
      );
      expect(state).toBeDefined();
      try {
        readManifest(data, "text");
      } catch (error) {
        expect(error).toBeInstanceOf(IncompleteDatasetError);
        return "incomplete";
      }
      expect(files).toEqual(states[state!]);
      return state;
    },
    async finish() {
      expect(await start(process.execPath, args, { cwd: folder }).done).toMatchObject({ status: 0 });
      expect(snapshot(data)).toEqual(states.new);
      expect(readdirSync(join(folder, "tmp"))).toEqual([]);
    },
  };
}

test("kill -9 before each step of publishing", async () => {
  const job = await replacement(200);
  const seen: unknown[] = [];
  for (let step = 1, killed = true; killed; step++) {
    job.reset();
    const options = { cwd: job.folder, env: { KILL_AT: String(step) } };
    killed =
      (await start(process.execPath, ["--require", join(FAULTS, "kill-at-step.cjs"), ...job.args], options).done)
        .signal !== null;
    seen.push(job.seen());
    await job.finish();
  }
  expect(seen.join(" ")).toMatch(/^(old )+(incomplete ){9,}(new ?)+$/);
}, 240_000);

test("kill -9 at moments spread over a run", async () => {
  const job = await replacement(30_000);
  for (const share of [0.3, 0.5, 0.65, 0.8, 0.9]) {
    job.reset();
    const { child, done } = start(process.execPath, job.args, { cwd: job.folder });
    await sleep(job.milliseconds * share);
    child.kill("SIGKILL");
    await done;
    expect(job.seen()).toMatch(/old|incomplete|new/);
    await job.finish();
  }
});

test("a disk that takes no more gets a sentence, and the old data stands", async () => {
  const job = await replacement(20_000);
  job.reset();
  const limited = ["-c", 'ulimit -f 200 && exec "$@"', "sh", process.execPath, ...job.args];
  const { status, stderr } = await start("sh", limited, { cwd: job.folder }).done;
  expect([status, job.seen()]).toEqual([1, "old"]);
  expect(stderr).toMatch(/t2t-datagen: EFBIG.*'.*tmp.*'.*another disk\.\n$/);
  await job.finish();
});

test("two runs at once take turns, and only one does the work", async () => {
  const project = partedProject();
  const runs = await Promise.all([project.run(NEW_SEED), project.run(NEW_SEED)]);
  expect(runs.map(({ stdout }) => /written|up to date/.exec(stdout)?.[0]).sort()).toEqual(["up to date", "written"]);
  expect(project.calls()).toEqual([0, 1, 2, 3]);
  expect(project.data()).toEqual(await expectedData());
});

test("a run that waits for the lock goes on when its holder is killed", async () => {
  const project = partedProject();
  const holder = project.begin(NEW_SEED, { FAULT: "hang" });
  await until(() => project.calls().length === 3);
  const waiter = project.begin(NEW_SEED);
  await until(() => waiter.output.stderr.includes(`Waiting for process ${holder.child.pid}`));
  holder.child.kill("SIGKILL");
  expect((await waiter.done).status).toBe(0);
  expect(project.data()).toEqual(await expectedData());
});

test("more shards than open files are allowed", async () => {
  const project = partedProject();
  const limited = [
    "-c",
    'ulimit -n 256 && exec "$@"',
    "sh",
    process.execPath,
    ...project.args(["--num_shards=1000", "--json"]),
  ];
  const { stdout } = await start("sh", limited, { cwd: project.folder }).done;
  expect(JSON.parse(stdout).splits.train).toMatchObject({ shards: 1000, examples: 1999 });
});
