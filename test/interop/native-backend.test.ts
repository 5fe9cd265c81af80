import { join } from "node:path";
import { expect, test } from "vitest";
import { PYTHON } from "../../scripts/peers.js";
import { MICRO, reversing, spaced, words } from "../models/toys.js";
import { bin, start, t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { python } from "./python.js";

test("the native back end builds from PyPI's TensorFlow, and trains as WebAssembly does; TensorBoard reads both runs", async () => {
  const built = await t2t(["build-backend", `--python=${PYTHON}`]);
  expect(built.stdout, built.stderr).toContain("The native back end loads");

  const cwd = scratch({
    "new-node.cjs": 'for (const name of ["isNullOrUndefined", "isArray"]) delete require("util")[name];',
  });
  await reversing(cwd, spaced(words(80)), spaced(words(10)));
  const flags = [
    "--problem=toy",
    "--data_dir=data",
    `--hparams=${MICRO}`,
    "--train_steps=6",
    "--log_step_count_steps=2",
    "--json",
  ];
  const train = async (name: string, backend: string) => {
    const args = [
      "--require=./new-node.cjs",
      bin("t2t-trainer"),
      ...flags,
      `--output_dir=${name}`,
      `--backend=${backend}`,
    ];
    const { stdout, stderr } = await start(process.execPath, args, { cwd }).done;
    expect(stderr).toMatch(new RegExp(`^toy: transformer .* on the ${name} back end`));
    return JSON.parse(stdout).metrics.loss;
  };
  const losses = await Promise.all([train("native", "auto"), train("wasm", "wasm")]);
  expect(losses[0]).toBeCloseTo(losses[1], 3);

  const folders = ["native", "wasm"].flatMap((name) => [join(cwd, name, "train"), join(cwd, name, "eval")]);
  const curves = JSON.parse(await python("tensorboard_curves.py", folders));
  const steps = (at: number) => curves[at][1].accuracy.map((point) => parseInt(point));
  for (const [run, loss] of losses.entries()) {
    expect([steps(2 * run), steps(2 * run + 1)]).toEqual([[2, 4, 6], [6]]);
    expect(curves[2 * run + 1][1].loss).toEqual([`6: ${Math.fround(loss)}`]);
  }
});
