import { expect, test } from "vitest";
import { commitCheckout, npmOnClosedNetwork, projects, run } from "./npm.js";

const newProject = projects();

test("plain `npm ci` in a clone succeeds and builds though TensorFlow's download is refused", async () => {
  const clone = await commitCheckout(newProject("clone"));
  expect(await npmOnClosedNetwork(["ci"], clone)).toContainEqual(expect.stringContaining("libtensorflow"));
  expect((await run("node", ["examples/encode-text.js"], { cwd: clone })).stdout).toContain("200 subwords");
});
