import { expect, test } from "vitest";
import { partedProject } from "./parted.js";

test("tasks in any order, some of them twice, write what one process writes", async () => {
  const [local, array] = [partedProject(), partedProject()];
  await local.run(["--dedupe"]);
  const succeed = async (...flags: string[]) => expect(await array.run(flags)).toMatchObject({ status: 0 });

  expect((await array.run(["--stage=read", "--task_id=0"])).stderr).toMatch(/Run --stage=plan first/);
  const { stdout } = await array.run(["--stage=plan", "--num_tasks=3", "--dedupe"]);
  expect(stdout).toBe("read dedupe count vocab encode fingerprint shuffle publish\n");
  expect((await array.run(["--stage=encode", "--task_id=2"])).stderr).toMatch(/stage read .* is incomplete/);
  expect((await array.run(["--stage=publish"])).stderr).toMatch(/stage read .* is incomplete/);
  expect((await array.run(["--stage=read", "--task_id=3"])).stderr).toMatch(/ids go from 0 to 2/);
  for (const stage of stdout
    .split(" ")
    .slice(0, -1)
    .map((name) => `--stage=${name}`)) {
    await succeed(stage, "--task_id_start=1", "--task_id_end=3");
    await Promise.all([succeed(stage, "--task_id=0"), succeed(stage, "--task_id=0")]);
  }
  await succeed("--stage=publish");
  expect(array.data()).toEqual(local.data());

  await succeed("--stage=shuffle", "--task_id=0");
  await succeed("--stage=publish");
  expect((await array.run(["--stage=plan", "--dedupe"])).stdout).toBe("\n");
  expect([array.data(), array.tmp()]).toEqual([local.data(), ["lines"]]);
});

test("Spark without spark-submit says how to get it", async () => {
  const { status, stderr } = await partedProject().run(["--runner=spark", "--master=local"], {
    PATH: "",
    SPARK_HOME: "",
  });
  expect([status, stderr]).toEqual([2, expect.stringContaining("pip install pyspark")]);
});
