import { expect, test } from "vitest";
import { Random } from "../../src/models/network/random.js";
import { isOnPlateau } from "../../src/models/training/early-stopping.js";
import { python } from "./python.js";

test("a metric is on a plateau exactly when Tensor2Tensor says so", async () => {
  const random = new Random(1, 0);
  const below = (bound: number) => Math.floor(random.uniform() * bound);
  // Eighths are exact, so gains of exactly the delta occur.
  const cases = Array.from({ length: 2000 }, () => {
    const steps = Array.from({ length: 1 + below(8) }, (_, at) => 10 * at + below(3));
    return [steps, steps.map(() => below(8) / 8), 1 + below(40), (1 + below(3)) / 8, below(2) === 0] as const;
  });
  const ours = cases.map(([steps, values, wait, delta, minimize]) =>
    isOnPlateau(
      steps.map((step, at) => ({ step, split: "eval", metrics: { loss: values[at] } })),
      { metric: "loss", steps: wait, delta, minimize },
    ),
  );
  expect(new Set(ours).size).toBe(2);
  expect(ours).toEqual(JSON.parse(await python("plateaus.py", [], cases)));
});
