import { describe, expect, test } from "vitest";
import { PAGES, blocksOf } from "./pages.js";
import { runPage } from "./run-page.js";
import { SET_UPS } from "./set-ups.js";

test.each(PAGES.filter((page) => blocksOf(page).some(({ skip }) => !skip)))("the code of %s runs", (page) =>
  runPage(blocksOf(page), SET_UPS[page]),
);

test("every set-up has a page", () => expect(PAGES).toEqual(expect.arrayContaining(Object.keys(SET_UPS))));

describe("the harness", () => {
  const fence = (language: string, code: string, marker?: string) =>
    `${marker ? `<!-- test: ${marker} -->\n\n` : ""}\`\`\`${language}\n${code}\n\`\`\`\n\n`;
  const run = async (markdown: string) => runPage(blocksOf("page.md", markdown));

  test.each([
    ["a failing command", fence("sh", "false\ntrue"), /page.md:1 ended with status 1/],
    ["a command that should fail", fence("sh", "true", "fails"), /status 0/],
    ["other output", fence("console", "$ echo a b\na ... c"), /page.md:1/],
    ["another value", fence("ts", "1 + 1; // => 3"), /2 !== 3/],
    ["a value that is only shown", fence("ts", 'String(1); // "1"'), /not compared/],
    ["a stale copy of an example", fence("js", "// examples/generate.js\nold();"), /shows examples/],
    ["a block in a list", "- Run:\n\n  ```sh\n  false\n  ```\n", /status 1/],
    ["an unknown language", fence("bash", "true"), /"bash" is not known/],
    ["a skip with no reason", fence("sh", "false", "skip"), /marker "skip"/],
    ["a replacement that finds nothing", fence("sh", "true", "replace a with b"), /does not fit/],
    ["a marker with no block", "<!-- test: fails -->\nText\n", /no code block/],
  ])("refuses %s", (_, markdown, message) => expect(run(markdown)).rejects.toThrow(message));

  test("follows the markers", () =>
    run(
      fence("sh", "false", "skip It fails.") +
        fence("console", "$ echo 2000 steps\n2 ...", "replace 2000 with 2") +
        fence("ts", "const a: number = 1;") +
        fence("ts", "a; // => 1", "continue"),
    ));
});
