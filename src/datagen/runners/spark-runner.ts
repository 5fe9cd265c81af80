// Runs units on Apache Spark. spark/driver.py stays up for the whole job, and is sent each stage over a local socket;
// every Spark task is one `t2t-datagen --stage=S --task_id=i` on the shared folders.
import { spawn, type ChildProcess } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer, type AddressInfo, type Server, type Socket } from "node:net";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { UsageError } from "../../support/errors.js";
import { PipelineError } from "../../manifest/errors.js";
import type { Job } from "../job/job.js";
import type { GenerateEvent } from "../options.js";
import type { AnyStage } from "../job/stage.js";
import { notLocatable, type Runner } from "./run-unit.js";
import { causeIn } from "./spark-report.js";
import { taskEnvironment } from "./task-environment.js";

const DRIVER = fileURLToPath(new URL("../../../../spark/driver.py", import.meta.url));
const POLL_MS = 500;
/** A task has to start Node, so beyond this many, one takes several units. */
const MOST_TASKS = 4096;
const LOG_CHARACTERS = 200_000;

export interface SparkOptions {
  master: string | undefined;
  /** Each is KEY=VALUE. */
  conf: string[];
  /** The path of t2t-datagen's script, which must be the same on every machine. */
  command: string;
  emit: (event: GenerateEvent) => void;
}

interface Channel {
  socket: Socket;
  lines: AsyncIterator<string>;
}

function findSparkSubmit(): string {
  // There it is a batch file, which only a shell can start, and a shell would interpret the arguments.
  if (process.platform === "win32") throw new UsageError("--runner=spark does not run on Windows itself. Use WSL.");
  const { SPARK_HOME, PATH = "" } = process.env;
  const folders = [...(SPARK_HOME ? [join(SPARK_HOME, "bin")] : []), ...PATH.split(delimiter)];
  const found = folders.map((folder) => join(folder, "spark-submit")).find((path) => existsSync(path));
  if (found) return found;
  throw new UsageError(
    "--runner=spark needs spark-submit, on the PATH or in SPARK_HOME/bin. To get it: pip install pyspark",
  );
}

/** The first connection that knows the secret. Other users of the machine can reach the port too. */
function acceptDriver(server: Server, secret: string): Promise<Channel> {
  return new Promise((resolve) =>
    server.on("connection", (socket) => {
      const reader = createInterface({ input: socket.on("error", () => {}) }).on("error", () => {});
      const lines = reader[Symbol.asyncIterator]();
      lines.next().then(
        ({ value }) => (value === secret ? resolve({ socket, lines }) : socket.destroy()),
        () => socket.destroy(),
      );
    }),
  );
}

export class SparkRunner implements Runner {
  private channel: Channel | undefined;
  private log = "";
  /** Resolves to the error for a driver that ends before it is told to. */
  private readonly ended: Promise<PipelineError>;

  private constructor(
    private readonly options: SparkOptions,
    driver: ChildProcess,
  ) {
    for (const stream of [driver.stdout!, driver.stderr!]) {
      stream.setEncoding("utf8").on("data", (text: string) => {
        this.log = (this.log + text).slice(-LOG_CHARACTERS);
        // The one warning that means waiting for ever.
        if (text.includes("has not accepted any resources")) {
          options.emit({ type: "status", message: "Spark has no free worker for the job yet. Are its workers up?" });
        }
      });
    }
    this.ended = once(driver, "close").then(
      () =>
        new PipelineError(
          `Spark's driver stopped. Check --master, and that Java and Python are installed. It said:\n${causeIn(this.log)}`,
        ),
      (error: Error) => new PipelineError(`spark-submit could not be started: ${error.message}`),
    );
  }

  static async start(options: SparkOptions): Promise<SparkRunner> {
    if (options.conf.some((entry) => /^spark\.submit\.deployMode=(?!client$)/.test(entry))) {
      throw new UsageError("Spark's driver has to run beside this command. Leave spark.submit.deployMode out.");
    }
    const submit = findSparkSubmit();
    const server = createServer().listen(0, "127.0.0.1");
    try {
      await once(server, "listening");
      const secret = randomUUID();
      const env = { ...process.env, T2T_SPARK_CALLBACK: `${(server.address() as AddressInfo).port}:${secret}` };
      const args = [
        // The driver connects back to this process, whatever the cluster's spark-defaults.conf prefers.
        ...["--deploy-mode", "client"],
        ...(options.master ? ["--master", options.master] : []),
        ...options.conf.flatMap((entry) => ["--conf", entry]),
      ];
      options.emit({ type: "status", message: "Starting Spark's driver." });
      const runner = new SparkRunner(
        options,
        spawn(submit, [...args, DRIVER], { env, stdio: ["ignore", "pipe", "pipe"] }),
      );
      runner.channel = await runner.unlessEnded(acceptDriver(server, secret));
      return runner;
    } finally {
      server.close();
    }
  }

  async run(job: Job, stage: AnyStage, units: number[], onDone: (unit: number) => void): Promise<void> {
    const { definition, options, locator } = job.spec;
    if (!locator) throw notLocatable(definition.name);
    if (stage.name !== "vocab" && units.some((unit) => stage.staysWithProblem?.(job.units(stage)[unit], job))) {
      const message =
        stage.name === "build"
          ? "One task runs the builder. Only the splits that it gives inParts are spread."
          : "One task does the reading. Only a problem with parts, or uncompressed UTF-8 line files, spreads it.";
      this.options.emit({ type: "status", message });
    }
    const count = Math.min(job.units(stage).length, MOST_TASKS);
    const flags = {
      problem: definition.name,
      data_dir: options.dataDir,
      tmp_dir: options.tmpDir,
      stage: stage.name,
      num_tasks: count,
    };
    const { variables, nodeFlags } = taskEnvironment();
    const request = {
      title: `${definition.name}: ${stage.name}`,
      command: [
        process.execPath,
        ...nodeFlags,
        this.options.command,
        "--quiet",
        ...Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`),
      ],
      // These are not on a command line or among Spark's settings, where a proxy's password would be on show.
      variables,
      tasks: [...new Set(units.map((unit) => unit % count))],
    };

    const open = new Set(units);
    const reportDone = (): void => {
      const pending = new Set(job.pending(stage));
      for (const unit of open) if (!pending.has(unit) && open.delete(unit)) onDone(unit);
    };
    const poll = setInterval(reportDone, POLL_MS);
    this.channel!.socket.write(`${JSON.stringify(request)}\n`);
    const reply = await this.unlessEnded(this.channel!.lines.next()).finally(() => clearInterval(poll));
    if (reply.done) throw await this.ended;
    const { message, report } = JSON.parse(reply.value) as { message?: string; report?: string };
    const error = message ?? (report === undefined ? undefined : causeIn(report));
    if (error !== undefined) throw new PipelineError(`Spark gave up on the stage ${stage.name}. ${error}`);
    reportDone();
    if (open.size > 0)
      throw new PipelineError(`Spark's tasks left no results in ${job.workDir}. All machines must share --tmp_dir.`);
  }

  async close(): Promise<void> {
    this.channel?.socket.end();
    await this.ended;
  }

  private unlessEnded<T>(work: Promise<T>): Promise<T> {
    return Promise.race([work, this.ended.then((error) => Promise.reject(error))]);
  }
}
