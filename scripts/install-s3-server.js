// Installs SeaweedFS from conda-forge beside the Python peers. The interop tests use it as their S3 server.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { S3_SERVER } from "./peers.js";

const VERSION = "4.18";

const installed = join(S3_SERVER, "conda-meta");

if (!existsSync(installed) || !readdirSync(installed).some((name) => name.startsWith(`seaweedfs-${VERSION}-`))) {
  const args = ["create", "--yes", "--quiet", "--prefix", S3_SERVER, "--override-channels", "--channel", "conda-forge"];
  try {
    execFileSync("micromamba", [...args, `seaweedfs=${VERSION}`], { stdio: "inherit" });
  } catch (error) {
    if (error.code !== "ENOENT") throw error;
    throw new Error("The tests of S3 need micromamba on the PATH, to install their server.", { cause: error });
  }
}
