import { expect, onTestFinished, test, vi } from "vitest";
import { Progress } from "../../src/cli/datagen/progress.js";

test("a download that has just begun is shown with no size, as 0 B reads like an empty file", () => {
  const write = vi.spyOn(process.stderr, "write").mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  const { onEvent } = new Progress("web", false);
  onEvent({ type: "download", url: "first", received: 0 });
  onEvent({ type: "download", url: "second", received: 5 });
  const written = write.mock.calls.map(([text]) => String(text)).join("");
  expect(written).toMatch(/downloading first(?!,).*downloading second, 5 B/s);
});
