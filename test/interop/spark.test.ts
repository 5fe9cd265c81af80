// A real standalone Spark on 127.0.0.1: a master, and two workers with an executor process each.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer, type AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { PEER_ENV, PYTHON } from "../../scripts/peers.js";
import { snapshot } from "../datasets.js";
import { numbersIn, partedProject, until } from "../datagen/parted.js";
import { fixture, read } from "../download/support.js";
import { answer, serve } from "../http-server.js";
import { datagen } from "../run.js";
import { scratch, writeFiles } from "../scratch.js";
import { sentences } from "../texts.js";
import { chaptersProject } from "../builder/chapters.js";
import { RAW_FILES } from "../builder/raw-files.js";

const home = mkdtempSync(join(tmpdir(), "t2t-spark-"));
const env = {
  ...PEER_ENV,
  PYSPARK_PYTHON: PYTHON,
  SPARK_LOCAL_IP: "127.0.0.1",
  SPARK_LOCAL_HOSTNAME: "127.0.0.1",
  SPARK_DAEMON_MEMORY: "512m",
};
const groups: number[] = [];
let sparkFlags: string[];

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return String(port);
}

function daemon(name: string, args: string[]) {
  const options = {
    // A job that is offline says so itself.
    env: { ...process.env, ...env, T2T_OFFLINE: "", SPARK_MASTER_OPTS: "-Dspark.master.rest.enabled=false" },
    detached: true,
  };
  const child = spawn(
    "spark-class",
    [`org.apache.spark.deploy.${name}`, "--host", "127.0.0.1", "--webui-port", "0", ...args],
    options,
  );
  const log = { text: "" };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (log.text += data));
  groups.push(child.pid!);
  return log;
}

beforeAll(async () => {
  const port = await freePort();
  const url = `spark://127.0.0.1:${port}`;
  const master = daemon("master.Master", ["--port", port]);
  await until(() => master.text.includes("ALIVE"));
  const workers = ["a", "b"].map((name) =>
    daemon("worker.Worker", ["--cores", "1", "--memory", "1g", "--work-dir", join(home, name), url]),
  );
  await until(() => workers.every(({ text }) => text.includes("Successfully registered")));
  const conf = ["ui.enabled=false", "executor.memory=512m", "scheduler.minRegisteredResourcesRatio=1", "cores.max=2"];
  sparkFlags = ["--runner=spark", `--master=${url}`, ...conf.map((entry) => `--spark_conf=spark.${entry}`)];
});

afterAll(() => {
  for (const group of groups) process.kill(-group, "SIGKILL");
  rmSync(home, { recursive: true, force: true, maxRetries: 5 });
});

test("line files give the bytes of a local run", async () => {
  const lines = sentences(60_000);
  const folder = scratch({ "a.en": lines.join("\n"), "a.de": lines.toReversed().join("\n") });
  const flags = [
    "--from=a.en",
    "--targets_from=a.de",
    "--vocab_size=2000",
    "--num_shards=9",
    "--dedupe",
    "--tmp_dir=tmp",
  ];
  await datagen([...flags, "--data_dir=local"], { cwd: folder });
  const run = await datagen([...flags, "--data_dir=spark", ...sparkFlags], { cwd: folder, env });
  expect(run).toMatchObject({ status: 0, stderr: expect.not.stringContaining("One task does the reading") });
  expect(snapshot(join(folder, "spark"))).toEqual(snapshot(join(folder, "local")));
});

test("so does a builder", async () => {
  const folder = scratch(RAW_FILES);
  const flags = ["--problem=imdb_reviews/subwords8k", "--manual_dir=.", "--num_shards=2", "--tmp_dir=tmp"];
  await datagen([...flags, "--data_dir=local"], { cwd: folder });
  expect(await datagen([...flags, "--data_dir=spark", ...sparkFlags], { cwd: folder, env })).toMatchObject({
    status: 0,
  });
  const files = (side: string) => snapshot(join(folder, side, "imdb_reviews/subwords8k/1.0.0"));
  expect(files("spark")).toEqual(files("local"));
});

test("so does a builder in parts", async () => {
  const [local, spark] = [chaptersProject(), chaptersProject()];
  await local.run();
  expect(await spark.run([...sparkFlags, "--num_concurrent_processes=1"], env)).toMatchObject({ status: 0 });
  expect(spark.data()).toEqual(local.data());
});

test("so does a mixture", async () => {
  const folder = scratch({ "a.txt": sentences(20_000).join("\n"), "b.txt": sentences(900, 2).join("\n") });
  const run = (...flags: string[]) => datagen(["--tmp_dir=tmp", ...flags], { cwd: folder, env });
  for (const part of ["a.txt", "b.txt"]) await run(`--from=${part}`, "--vocab_type=character");
  const flags = ["--mix=a,b", "--temperature=2", "--num_shards=3", "--format=flat", "--problem=m"];
  await run(...flags);
  const local = snapshot(join(folder, "t2t_data/m"));
  rmSync(join(folder, "t2t_data/m"), { recursive: true });
  expect(await run(...flags, ...sparkFlags)).toMatchObject({ status: 0 });
  expect(snapshot(join(folder, "t2t_data/m"))).toEqual(local);
});

/** The executor among the ancestors of a task's process. */
function executorOf(pid: number): number {
  const [parent, ...command] = execFileSync("ps", ["-ww", "-o", "ppid=,args=", "-p", String(pid)], { encoding: "utf8" })
    .trim()
    .split(/\s+/);
  return command.some((word) => word.endsWith("CoarseGrainedExecutorBackend")) ? pid : executorOf(Number(parent));
}

test("so do parts, when an executor is killed and its task runs twice", async () => {
  const [local, spark] = [partedProject(), partedProject()];
  await local.run();
  const gate = join(spark.folder, "gate");
  const taskEnv = Object.entries({ GATE: gate, CALLS: join(spark.folder, "calls") }).map(
    ([name, value]) => `--spark_conf=spark.executorEnv.${name}=${value}`,
  );
  const run = spark.begin([...sparkFlags, ...taskEnv], env);
  const waiting = () => numbersIn(gate);

  await until(() => waiting().length === 1);
  const victim = executorOf(waiting()[0]);
  process.kill(victim, "SIGKILL");
  await until(() => waiting().length === 2);
  expect(executorOf(waiting()[1])).not.toBe(victim);
  writeFiles(spark.folder, { "gate.open": "" });

  expect(await run.done).toMatchObject({ status: 0 });
  expect(spark.calls().sort()).toEqual([0, 1, 2, 2, 3]);
  expect([spark.data(), spark.tmp()]).toEqual([local.data(), ["lines"]]);
});

test("an error in the user's code comes back with its place", async () => {
  const { status, stderr } = await partedProject().run(
    ["--runner=spark", "--master=local[2]", "--spark_conf=spark.ui.enabled=false"],
    { ...env, FAULT: "throw" },
  );
  expect(stderr).toMatch(/gave up on the stage read.*the generator broke\n {4}at .*index\.ts:\d+\n$/);
  expect(status).toBe(1);
});

test("a format with several files to a shard gives the bytes of a local run", async () => {
  const cwd = scratch({ "a.txt": sentences(3000).join("\n") });
  const flags = ["--from=a.txt", "--vocab_size=300", "--num_shards=3", "--format=megatron", "--tmp_dir=tmp"];
  await datagen([...flags, "--data_dir=local"], { cwd });
  const run = await datagen([...flags, "--data_dir=spark", "--num_tasks=2", ...sparkFlags], { cwd, env });
  expect(run).toMatchObject({ status: 0 });
  expect(snapshot(join(cwd, "spark"))).toEqual(snapshot(join(cwd, "local")));
});

test("executors get the command's proxy and certificates, and the driver stays here whatever the defaults say", async () => {
  const cert = read(fixture("loopback-cert.pem"));
  const server = await serve({ "/a.txt": "a line\n" }, { key: read(fixture("loopback-key.pem")), cert });
  const proxy = await serve(answer(502));
  let tunnels = 0;
  proxy.server.on("connect", (_, client) => {
    tunnels++;
    const upstream = connect(Number(new URL(server.origin).port), "127.0.0.1").on("error", () => {});
    client.on("error", () => {}).write("HTTP/1.1 200 OK\r\n\r\n");
    client.pipe(upstream).pipe(client);
  });
  const cwd = scratch({
    "authority.pem": cert,
    "conf/spark-defaults.conf": "spark.submit.deployMode cluster\n",
    "mine/index.ts": `import { Text2SelfProblem, readLines, registerProblem } from "t2t-ts";
      @registerProblem
      export class Fetched extends Text2SelfProblem {
        vocabType = "character";
        datasetSplits = [{ split: "train", shards: 1 }];
        async *generateSamples({ downloads }) {
          yield* readLines(await downloads.download("${server.url("/a.txt")}")).as("targets");
        }
      }`,
  });
  const flags = ["--t2t_usr_dir=mine", "--problem=fetched", "--data_dir=data", "--tmp_dir=tmp", "--num_tasks=1"];
  const network = { T2T_OFFLINE: "", HTTPS_PROXY: proxy.origin, NODE_EXTRA_CA_CERTS: "authority.pem" };
  const run = await datagen([...flags, ...sparkFlags], {
    cwd,
    env: { ...env, ...network, SPARK_CONF_DIR: join(cwd, "conf") },
  });
  expect(run.status, run.stderr).toBe(0);
  expect(tunnels).toBe(1);
});

test("a fault in the executors' Python comes back with its cause", async () => {
  const python = join(scratch(), "python");
  writeFileSync(python, '#!/bin/sh\necho "No module named zlib" >&2\nexit 1\n', { mode: 0o755 });
  const { stderr } = await partedProject().run(
    ["--runner=spark", "--master=local[1]", "--spark_conf=spark.ui.enabled=false"],
    { ...env, PYSPARK_DRIVER_PYTHON: PYTHON, PYSPARK_PYTHON: python },
  );
  expect(stderr).toMatch(/No module named zlib[^]*Every machine needs Python 3/);
  expect(stderr).not.toMatch(/at java\./);
});
