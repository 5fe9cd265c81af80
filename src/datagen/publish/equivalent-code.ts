// A manifest holds the hashes of a built-in problem's files. When we edit one and its samples stay the same, the data
// that users have made must stay current, so the edit is listed here.
import { statSync } from "node:fs";
import { BUILT_IN_CODE } from "../../manifest/recipe-keys.js";
import type { Manifest, Recipe } from "../../manifest/manifest.js";
import { readInto, unlessMissing, withFile } from "../../support/files.js";
import { localPath } from "../job/work-log.js";
import type { RunOptions } from "../options.js";

interface Edit {
  /** In `problems/`, as it is built. */
  file: string;
  /** The file's SHA-256 before and after. A further edit changes the second, and has to be judged anew. */
  hashes: [earlier: string, now: string];
  /** Whether the earlier code made wrong data of this input. */
  misread?(path: string): boolean;
}

const EDITS: Edit[] = [
  // A dead mirror was taken out.
  {
    file: "languagemodel-wikitext103.js",
    hashes: [
      "d33eef56dfc425ca1d3eae3651bacf674b153941fd58b903b4d35cd4be033362",
      "fe44fb2edb37c32bfc8118cf6a6e78ddcff4b9eee8bc3e726e26b5d2fa73a975",
    ],
  },
  // The first poem is found by its words. Where that gives other lines, the problem's sourceVersion changes.
  {
    file: "poetry-lines.js",
    hashes: [
      "c0fd52afd350098d04b862bce49e91a62cee6986cdd44c4231dfe05b62d000b8",
      "6a973805f775d895828859afe86c5310b40d4845b87f722b464bf7419e6ece07",
    ],
  },
  // An archive that was saved under a member's name is no longer taken for that member.
  {
    file: "support/archive-files.js",
    hashes: [
      "84282b6c9e68855d438f9356dd03d2bb39338fa902e2e996dc18186895330bbe",
      "5cfa44948c4129a922a71757ffab1204c515fcb56e9b9e594cbcce67036b7364",
    ],
    misread: isMisnamedArchive,
  },
];

/** The manifest's recipe, with today's hash for each built-in file whose edits do not change this dataset. */
export function withEquivalentCode(manifest: Pick<Manifest, "recipe" | "inputs">, options: RunOptions): Recipe {
  const code = { ...manifest.recipe.code };
  for (const { file, hashes, misread } of EDITS) {
    const [earlier, now] = hashes;
    if (code[BUILT_IN_CODE + file] !== earlier) continue;
    if (misread && manifest.inputs.some(({ path }) => misread(localPath(path, options)))) continue;
    code[BUILT_IN_CODE + file] = now;
  }
  return { ...manifest.recipe, code };
}

/** The built-in problems' archives are zip and gzip files. */
function isMisnamedArchive(path: string): boolean {
  if (/\.(zip|t?gz)$/i.test(path) || !unlessMissing(() => statSync(path))?.isFile()) return false;
  const head = Buffer.alloc(4);
  withFile(path, "r", (descriptor) => readInto(descriptor, head, 0));
  return /^(504b0304|1f8b08)/.test(head.toString("hex"));
}
