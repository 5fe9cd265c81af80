// Whole runs under --max_memory and `ulimit`. Peaks and limits are read from /proc, so most of this is for Linux.
import { createHash } from "node:crypto";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { Text2SelfProblem, generateData } from "t2t-ts";
import { describe, expect, test, vi } from "vitest";
import { ROOT, bin, start, t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { sentences } from "../texts.js";

const TELL_PEAK = `process.on("exit", () => {
  const status = require("node:fs").readFileSync("/proc/self/status", "utf8");
  console.error("peak", 1024 * /VmHWM:\\s*(\\d+)/.exec(status)[1]);
});`;

const md5 = (content: string | Buffer) => createHash("md5").update(content).digest("hex");
const hashes = (count: number) =>
  Array.from({ length: count }, (_, at) => md5(String(at)) + (at % 4 ? " " : "\n")).join("");

/** Runs `script` in a shell, where `node "$@"` starts the command. */
function inShell(cwd: string, script: string, command: string, args: string[], input?: string) {
  const env = { PATH: `${join(process.execPath, "..")}:${process.env.PATH}` };
  return start("sh", ["-c", script, "sh", bin(command), ...args], { cwd, env, input });
}

function project(text: string, files = {}) {
  const cwd = scratch({ "text.txt": text, "peak.cjs": TELL_PEAK, ...files });
  const run = async (
    data: string,
    flags: string[],
    limit = "true",
    what = ["--from=text.txt", "--vocab_size=2000"],
  ) => {
    const args = [...what, `--data_dir=${data}`, "--tmp_dir=tmp", "--json", ...flags];
    const script = `${limit} && exec node --require ./peak.cjs "$@"`;
    const { status, stdout, stderr } = await inShell(cwd, script, "t2t-datagen", args).done;
    expect(status, stderr).toBe(0);
    return { ...JSON.parse(stdout || "{}"), stderr, peak: Number(/^peak (\d+)/m.exec(stderr)![1]) };
  };
  const read = (data: string, file: string) => readFileSync(join(cwd, data, file));
  const digests = (data: string) =>
    readdirSync(join(cwd, data)).flatMap((file) => (file.startsWith(".") ? [] : [[file, md5(read(data, file))]]));
  const manifest = (data: string, name = "text") => JSON.parse(read(data, `${name}.manifest.json`).toString());
  return { cwd, run, read, digests, manifest };
}

describe.runIf(process.platform === "linux")("under a limit", () => {
  test("a vocabulary is cut repeatably, and is rebuilt only under a higher limit", async () => {
    const { cwd, run, read, digests, manifest } = project(hashes(200_000));
    const first = await run("a", ["--max_memory=256MB", "--num_concurrent_processes=64"]);
    expect(first.peak).toBeLessThan(256e6);
    expect(first.stderr).toContain("Using 1 of 64 threads, to stay within --max_memory=256MB.");
    const { cut, file } = manifest("a").vocabulary;
    expect(cut).toMatchObject({ maxMemory: 256e6, distinctTokens: 200_000 });
    expect(first.stderr).toContain(`For the exact one, pass --max_memory=${cut.memoryForExact / 1e6}MB`);
    expect(manifest("a").recipe.settings.maxMemory).toBe(256e6);

    for (const stage of (await run("b", ["--max_memory=256MB", "--stage=plan", "--num_tasks=3"])).stages)
      await run("b", [`--stage=${stage}`]);
    expect(digests("b")).toEqual(digests("a"));

    expect((await run("a", ["--max_memory=256MB"])).generated).toBe(false);
    const exact = await run("a", [`--max_memory=${cut.memoryForExact}`]);
    expect(exact.stderr).toMatch(/Rebuilding, because the vocabulary was cut to fit --max_memory=256MB/);
    expect(exact.peak).toBeLessThan(cut.memoryForExact);
    expect([manifest("a").vocabulary.cut, manifest("a").recipe.settings.maxMemory]).toEqual([undefined, undefined]);
    expect((await run("a", ["--max_memory=256MB"])).generated).toBe(false);

    const tool = await t2t(["vocab", "text.txt", "--vocab_size=2000", "--max_memory=256MB", "--out=own"], { cwd });
    expect(tool.stderr).toContain("To stay within --max_memory=256MB");
    expect(md5(read(".", "own"))).toBe(md5(read("b", file)));
  });

  test("data that is checked under a lower limit keeps its exact vocabulary, unless its samples have changed", async () => {
    const root = scratch();
    let text = hashes(130_000);
    class Hashes extends Text2SelfProblem {
      override approxVocabSize = 500;
      override datasetSplits = [{ split: "train" as const, shards: 1 }];
      override generateSamples() {
        return text.split("\n").map((targets) => ({ targets }));
      }
    }
    // An instance may hide state, so its data is generated again and compared.
    const generate = (maxMemory: string) =>
      generateData(new Hashes(), { dataDir: join(root, "data"), tmpDir: join(root, "tmp"), maxMemory });
    const exact = await generate("2GB");
    expect(exact.manifest.vocabulary!.cut).toBeUndefined();
    expect(await generate("256MB")).toMatchObject({ generated: false, manifest: exact.manifest });
    text += "more";
    const changed = await generate("256MB");
    expect(changed).toMatchObject({ generated: true, reasons: ["the problem gave other samples than before"] });
    expect(changed.manifest.vocabulary!.cut).toMatchObject({ maxMemory: 256e6, distinctTokens: 130_001 });
  });

  test("BPE is cut too", async () => {
    const { run, manifest } = project(hashes(110_000).replace(/\d/g, (digit) => "qrstuvwxyz"[Number(digit)]));
    expect((await run("a", ["--max_memory=256MB", "--vocab_type=bpe"])).peak).toBeLessThan(256e6);
    expect(manifest("a").vocabulary.cut.keptTokens).toBeGreaterThan(10_000);
  });

  test("smaller units and fewer threads give the same bytes, also with duplicates", async () => {
    const { run, digests } = project(`${sentences(60_000).join("\n")}\n`.repeat(3));
    const flags = ["--dedupe", "--num_shards=100"];
    await run("usual", flags);
    await run("small", [...flags, "--max_memory=256MB"]);
    const { stderr } = await run("files", [...flags, "--num_concurrent_processes=64"], "ulimit -n 128");
    expect(stderr).toContain("Using 4 of 64 threads, to stay within ulimit -n.");
    expect([digests("small"), digests("files")]).toEqual([digests("usual"), digests("usual")]);
  });

  test("a problem that holds too much itself is told of, and its data is whole", async () => {
    const problem = `
      import { Text2SelfProblem, registerProblem } from "t2t-ts";
      const held = [];
      registerProblem(class Greedy extends Text2SelfProblem {
        vocabType = "character";
        datasetSplits = [{ split: "train", shards: 1 }];
        *generateSamples() {
          for (let at = 0; at < 400; at++) yield { targets: held.push(Buffer.alloc(1e6, 1)) + "x".repeat(20_000) };
        }
      });`;
    const { run, manifest } = project("", { "user/greedy.js": problem });
    const { stderr } = await run("a", ["--max_memory=400MB"], "true", ["--t2t_usr_dir=user", "--problem=greedy"]);
    expect(stderr.match(/The run took .* while reading samples, which is over --max_memory=400MB/g)).toHaveLength(1);
    expect(manifest("a", "greedy")).toMatchObject({ notices: [], splits: [{ examples: 400 }] });
  });

  describe("on addresses", () => {
    const LIMIT = "ulimit -v 3000000";

    test.each(["subword", "bpe"])("a %s job gives the same bytes", async (type) => {
      const { run, digests } = project(sentences(2000).join("\n"));
      const what = ["--from=text.txt", "--vocab_size=400", `--vocab_type=${type}`, "--near_dedupe"];
      await run("free", [], "true", what);
      await run("limited", [], LIMIT, what);
      expect(digests("limited")).toEqual(digests("free"));
    });

    test("a command keeps its open files and its exit code", async () => {
      const cwd = scratch({ "text.txt": "one two two" });
      const script = `${LIMIT} && exec node "$@" 5<text.txt`;
      const args = ["vocab", "/dev/fd/5", "/dev/stdin", "--vocab_type=token", "--out=words"];
      expect(await inShell(cwd, script, "t2t", args, "three three three").done).toMatchObject({ status: 0 });
      expect(readFileSync(join(cwd, "words"), "utf8")).toMatch(/three\ntwo\none\n$/);
      expect((await inShell(cwd, script, "t2t", args).done).status).toBe(2);
    });

    test.each(["SIGTERM", "SIGKILL"] as const)("%s ends both processes", async (signal) => {
      const problem = `
        import { Text2SelfProblem, registerProblem } from "t2t-ts";
        registerProblem(class Waits extends Text2SelfProblem {
          async *generateSamples() {
            console.error("waiting");
            await new Promise((resolve) => setTimeout(resolve, 600_000));
          }
        });`;
      const args = ["--t2t_usr_dir=user", "--problem=waits", "--data_dir=data", "--tmp_dir=tmp"];
      const run = inShell(scratch({ "user/waits.ts": problem }), `${LIMIT} && exec node "$@"`, "t2t-datagen", args);
      await vi.waitFor(() => expect(run.output.stderr).toContain("waiting"), { timeout: 60_000 });
      run.child.kill(signal);
      // This waits for the pipes to close, which the second process holds too.
      expect((await run.done).signal).toBe(signal);
    });

    test("a program is told the way out, which works", async () => {
      const program = `import("t2t-ts").then(async ({ SubwordTextEncoder }) =>
        console.log((await SubwordTextEncoder.buildFromText(["a b"], { minCount: 1 })).encode("a").length))`;
      const run = (flags: string) =>
        start("sh", ["-c", `${LIMIT} && exec "$0" ${flags} -e "$1"`, process.execPath, program], { cwd: ROOT }).done;
      expect((await run("")).stderr).toMatch(/`ulimit -v`\. Start Node with --disable-wasm-trap-handler/);
      expect(await run("--disable-wasm-trap-handler")).toMatchObject({ status: 0, stdout: "1\n" });
    });
  });

  test("inspect shows the start of a long sample, and all of it on request", async () => {
    const { cwd, run } = project(`${"word ".repeat(20_000)}end`);
    await run("data", ["--eval_fraction=0"], "true", ["--from=text.txt", "--vocab_type=character"]);
    const inspect = async (...flags: string[]) => (await t2t(["inspect", "--data_dir=data", ...flags], { cwd })).stdout;
    const shown = await inspect();
    expect(shown).toContain("... (and 96,004 more values; --full shows all)");
    expect(shown.length).toBeLessThan(15_000);
    expect(await inspect("--full")).toContain(`${"word ".repeat(20_000)}end\n`);
    expect(JSON.parse(await inspect("--json")).targets).toHaveLength(100_003);
  });
});
