// Headless Chromium, which must be on the PATH.
import { expect } from "vitest";
import { start } from "../run.js";
import { scratch } from "../scratch.js";

const FLAGS = [
  ...["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"],
  ...["--disable-background-networking", "--disable-component-update"],
  ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []),
];

/** The value that a page has written into its body by the time it has loaded, as `seen:` and URI-encoded JSON. */
export async function seenInChromium(address: string) {
  const flags = [...FLAGS, `--user-data-dir=${scratch()}`, "--dump-dom"];
  const { stdout, stderr } = await start("chromium", [...flags, address]).done;
  expect(stdout, stderr).toMatch(/<body>seen:/);
  return JSON.parse(decodeURIComponent(/<body>seen:([^<\s]*)/.exec(stdout)[1]));
}
