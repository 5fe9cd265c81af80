// A task on another machine starts with that machine's variables. It has to reach servers as the command would.
import { resolve } from "node:path";
import { PROXY_VARIABLES } from "../../download/network/proxy.js";

/** Tokens and keys are not here: they would cross the cluster's network, which Spark does not encrypt by default. */
const VALUES = [
  ...PROXY_VARIABLES.flatMap((name) => [name, name.toUpperCase()]),
  ...["NODE_TLS_REJECT_UNAUTHORIZED", "NODE_USE_SYSTEM_CA", "NODE_USE_ENV_PROXY", "SSL_CERT_DIR"],
  ...["HF_ENDPOINT", "HF_HUB_OFFLINE", "GUTENBERG_INDEX", "T2T_DEBUG"],
  ...["AWS_ENDPOINT_URL", "AWS_ENDPOINT_URL_S3", "AWS_REGION", "AWS_DEFAULT_REGION"],
];
/** A task starts in another folder, so these are made absolute. */
const FILES = ["NODE_EXTRA_CA_CERTS", "SSL_CERT_FILE"];
const CERTIFICATE_FLAG = /^--use-(openssl|system|bundled)-ca$/;

/** The variables and the flags of Node that a task gets from this process. */
export function taskEnvironment(): { variables: Record<string, string>; nodeFlags: string[] } {
  const variables: Record<string, string> = {};
  for (const name of [...VALUES, ...FILES]) {
    const value = process.env[name];
    if (value) variables[name] = FILES.includes(name) ? resolve(value) : value;
  }
  const flags = [...(process.env.NODE_OPTIONS ?? "").split(/\s+/), ...process.execArgv];
  return { variables, nodeFlags: flags.filter((flag) => CERTIFICATE_FLAG.test(flag)) };
}
