// Tensor2Tensor keeps each download in --tmp_dir under its own name, so those who come from it have the archives there.
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { currentSession } from "../support/session.js";
import { type Pin, type UrlInfo, describePin, matchesPin, measureFile } from "./cache/checksums.js";
import { formatOf, isBundleName, readHead } from "./formats.js";
import { baseNameOf, parseHttpUrl, plainFileName } from "./network/urls.js";
import type { Resource } from "./resource.js";

type TmpDirFile = { path: string; info: UrlInfo | undefined } | { path: string; fault: string };

/**
 * The running job's file with the name of the download, and why it cannot be used, if so. Only a checksum proves that
 * a file is the one. Without that, a name such as `train.txt` says too little, and only zip and tar files are taken.
 */
export async function findInTmpDir(resource: Resource, pin: Pin): Promise<TmpDirFile | undefined> {
  const { tmpDir } = currentSession();
  if (tmpDir === undefined) return undefined;
  const otherNames = [pin.filename ?? "", ...(resource.manualNames ?? []).filter(isBundleName)].map(plainFileName);
  const path = [baseNameOf(parseHttpUrl(resource.url)), ...otherNames]
    .filter((name) => pin.checksum !== undefined || isBundleName(name))
    .map((name) => join(tmpDir, name))
    .find((each) => existsSync(each) && statSync(each).isFile());
  if (path === undefined) return undefined;

  if (pin.checksum === undefined && !formatOf(readHead(path), path)) return { path, fault: "it is not an archive" };
  const { size } = statSync(path);
  const info = pin.checksum !== undefined && size === (pin.size ?? size) ? await measureFile(path) : undefined;
  if (matchesPin(info ?? { size }, pin)) return { path, info };
  const difference = `it has ${describePin(info ?? { size })}, and the pin is ${describePin(pin)}`;
  return { path, fault: `${difference}. To use it all the same, name its folder as --manual_dir` };
}
