import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { testRunning, testTypes, userOf, type User } from "./installed.js";
import { commitCheckout, npmOnClosedNetwork, projects } from "./npm.js";

const newProject = projects();
let refused: string[];
let user: User;

beforeAll(async () => {
  const repository = await commitCheckout(newProject("repository"));
  const project = newProject("project");
  refused = await npmOnClosedNetwork(["install", `git+${pathToFileURL(repository)}`], project);
  user = userOf(project);
});

test("the install from a git URL succeeds though TensorFlow's download is refused", () => {
  expect(refused).toContainEqual(expect.stringContaining("libtensorflow"));
});

testRunning(() => user);
// TensorFlow.js is installed here, and its own declarations do not pass.
testTypes(() => user, { skipLibCheck: true });
