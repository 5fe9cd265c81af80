// Where the Python peers are, and the environment that keeps them quiet and off the network.
import { delimiter, dirname, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const PEERS = resolve(process.env.T2T_PEERS ?? fileURLToPath(new URL("../.venv", import.meta.url)));
export const PYTHON = join(PEERS, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");

export const PEER_ENV = {
  PATH: dirname(PYTHON) + delimiter + process.env.PATH,
  NO_GCE_CHECK: "true",
  TF_CPP_MIN_LOG_LEVEL: "3",
  CUDA_VISIBLE_DEVICES: "",
  PYTHONUTF8: "1",
  // Without its compiled modules a peer would start several times more slowly than it does for its users.
  PYTHONDONTWRITEBYTECODE: "",
};

/** The conda environment of the S3 server. */
export const S3_SERVER = join(PEERS, "s3-server");
