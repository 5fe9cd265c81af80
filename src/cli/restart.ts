// Under `ulimit -v`, WebAssembly needs a flag that Node takes only as it starts, so a command starts itself again.
import { addressLimit } from "../../encoders/platform/process-limits.js";

const FLAG = "--disable-wasm-trap-handler";
/** Tells the second process which one is the first. */
const STARTER = "T2T_RESTARTED_BY";
const PASSED_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
const STARTER_CHECK_MS = 200;

export function needsRestart(): boolean {
  return addressLimit() !== Infinity && !process.execArgv.includes(FLAG) && !process.env.NODE_OPTIONS?.includes(FLAG);
}

/** The standard streams, and the open files that the arguments name, as a shell's `<(command)` does. */
function inheritedFiles(): (number | "ignore")[] {
  const { existsSync } = process.getBuiltinModule("node:fs");
  const matches = process.argv.flatMap((arg) => [...arg.matchAll(/\/(?:dev|proc\/self)\/fd\/(\d+)/g)]);
  const files = [0, 1, 2, ...matches.filter(([path]) => existsSync(path)).map(([, number]) => Number(number))];
  return Array.from({ length: Math.max(...files) + 1 }, (_, file) => (files.includes(file) ? file : "ignore"));
}

/** Runs the command in a second process, and ends this one as that ends. It rejects if that cannot be started. */
export function restart(): Promise<never> {
  const { spawn } = process.getBuiltinModule("node:child_process");
  // Otherwise the C library reserves 64 MB for each thread.
  const env = { MALLOC_ARENA_MAX: "1", ...process.env, [STARTER]: String(process.pid) };
  const args = [FLAG, ...process.execArgv, ...process.argv.slice(1)];
  const child = spawn(process.execPath, args, { env, stdio: inheritedFiles() });
  for (const signal of PASSED_SIGNALS) process.on(signal, () => child.kill(signal));
  child.on("exit", (code, signal) => {
    if (signal) process.removeAllListeners(signal).kill(process.pid, signal);
    process.exit(code ?? 1);
  });
  return new Promise((_, reject) => child.on("error", reject));
}

/** In the second process: `kill -9` cannot be passed on, so it looks whether the first is still there. */
export function endWithStarter(): void {
  const starter = process.env[STARTER];
  if (starter === undefined) return;
  Reflect.deleteProperty(process.env, STARTER);
  setInterval(() => {
    if (process.ppid !== Number(starter)) process.kill(process.pid, "SIGKILL");
  }, STARTER_CHECK_MS).unref();
}
