import { appendFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { EventFile } from "../../src/models/training/event-file.js";
import { scratch } from "../scratch.js";
import { python } from "./python.js";

function run(folder: string, steps: number[], scalars: Record<string, number>, resumedAtStep?: number) {
  const file = new EventFile(folder, { resumedAtStep });
  for (const step of steps) file.add(step, scalars);
  file.close();
}

test("TensorBoard shows our scalars, less those that a killed run wrote after its checkpoint", async () => {
  const [plain, resumed, restarted] = [scratch(), scratch(), scratch()];
  run(plain, [0, 2 ** 33], { loss: 2.5, "größe/a b": -Infinity, lost: NaN });

  run(resumed, [10, 20, 21, 50], { loss: 1.5, bleu: 7.5 });
  // Half a header, as a power cut leaves it.
  appendFileSync(join(resumed, readdirSync(resumed)[0]), Buffer.of(40, 0, 0, 0, 0));
  run(resumed, [30, 40], { loss: 2.5 }, 20);
  run(resumed, [35], { loss: 3.5 }, 30);

  run(restarted, [0, 10, 20], { loss: 1.5 });
  run(restarted, [10], { loss: 2.5 });

  const both = (value: string) => [`0: ${value}`, `8589934592: ${value}`];
  const expected = [
    { loss: both("2.5"), "größe/a b": both("-inf"), lost: both("nan") },
    { loss: ["10: 1.5", "20: 1.5", "30: 2.5", "35: 3.5"], bleu: ["10: 7.5", "20: 7.5"] },
    { loss: ["10: 2.5"] },
  ];
  const seen = JSON.parse(await python("tensorboard_curves.py", [plain, resumed, restarted]));
  expect(seen).toEqual(expected.map((curves) => [curves, curves]));
});
