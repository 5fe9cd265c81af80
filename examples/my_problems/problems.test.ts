// Run this with `t2t test examples/my_problems`.
import assert from "node:assert/strict";
import { test } from "node:test";
import { testProblem } from "t2t-ts";
import { MyPoetry } from "./poetry.js";
import { MyWord2def } from "./word2def.js";

test("no pair of lines reaches from one poem into the next", async () => {
  const splits = await testProblem(MyPoetry);
  const next = new Map([...splits.train, ...splits.eval].map(({ inputs, targets }) => [inputs, targets]));
  assert.equal(next.get("the baker wakes before the street"), "and lights the oven in the dark");
  assert.equal(next.has("and goes to bed and bakes no more"), false);
});

test("the test files become the eval split", async () => {
  const splits = await testProblem(MyWord2def);
  assert.deepEqual(splits.eval.map(({ inputs }) => inputs).sort(), ["dusk", "oar", "pasture", "stool"]);
});
