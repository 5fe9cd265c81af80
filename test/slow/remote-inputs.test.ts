// Inputs on a web server and on the Hub.
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { parquetWriteBuffer } from "hyparquet-writer";
import { describe, expect, test } from "vitest";
import { bzip2, gzip, tarGz, zip } from "../archives.js";
import { fixture, read } from "../download/support.js";
import { answer, inTurn, serve } from "../http-server.js";
import { evaluate, everythingIn, numbered, workplace } from "../remote/commands.js";
import { ranged, serveHub, type Served } from "../remote/servers.js";
import { workbook } from "../sources/workbooks.js";

/** It is over 4 MB, and so is read in several ranges. */
const LONG = numbered(120_000);
const serveOne = async (served: Served) => (await serve({ "/a.txt": ranged(served) })).url("/a.txt");

describe("a web server", () => {
  test("gives the same shards as the local file, sends it once, and sends nothing more while it is current", async () => {
    const served: Served = { content: LONG };
    const from = `--from=${await serveOne(served)}`;
    const { run, manifest } = workplace({ "a.txt": LONG });
    const [remote] = await Promise.all([
      run(from, "--num_concurrent_processes=3"),
      run("--from=a.txt", "--data_dir=local"),
    ]);
    expect(remote.status, remote.said).toBe(0);
    expect(manifest().splits).toEqual(manifest("local").splits);
    expect(served.sent! - LONG.length).toBeLessThan(1000);

    served.sent = 0;
    expect((await run(from)).said).toContain("up to date");
    expect(served.sent).toBeLessThan(1000);

    served.content = numbered(20, "new");
    expect((await run(from)).said).toMatch(/Rebuilding, because http:.*a\.txt changed/);
    expect(manifest().splits[0].examples).toBe(18);
  });

  test.each<Partial<Served>>([{ ranges: false, version: "date" }, { version: "weak etag" }])(
    "with %o, a change of the same size is seen, and a run fetches the file once",
    async (manner) => {
      const served: Served = { content: numbered(2000, "old"), ...manner };
      const from = `--from=${await serveOne(served)}`;
      const { run, manifest } = workplace();
      await run(from);
      const before = manifest().splits;
      expect((await run(from)).said).toContain("up to date");
      Object.assign(served, { content: numbered(2000, "new"), sent: 0 });
      expect((await run(from)).said).toContain("a.txt changed");
      expect(manifest().splits).not.toEqual(before);
      // The first look at a server without ranges is broken off, which this count does not show.
      expect(Math.floor(served.sent! / served.content.length)).toBe(served.ranges === false ? 2 : 1);
    },
  );

  test("is read right with or without ranges and versions, over TLS, and through cut connections", async () => {
    const content = numbered(20_000);
    const manners: Record<string, Served> = { empty: { content: "" }, cut: { content, cutAfter: 70_001 } };
    for (const ranges of [true, false])
      for (const version of ["etag", "date", "none"] as const)
        manners[`${ranges}-${version}`] = { content, ranges, version };
    const routes = Object.fromEntries(Object.entries(manners).map(([name, served]) => [`/${name}`, ranged(served)]));
    routes["/busy"] = inTurn(answer(503), answer(429, { "retry-after": "0" }), ranged({ content }));
    routes["/cut-whole"] = inTurn(
      ...[1, 2].map(() => ranged({ content, ranges: false, cutAfter: 70_001 })),
      ranged({ content, ranges: false }),
    );
    const tls = { key: read(fixture("loopback-key.pem")), cert: read(fixture("loopback-cert.pem")) };
    const { origin } = await serve(routes, tls);
    const texts = await evaluate(
      `const texts = {};
      for (const path of ${JSON.stringify(Object.keys(routes))})
        texts[path] = (await lines(t2t.readLines("${origin}" + path))).map((line) => line + "\\n").join("");
      return texts;`,
      { NODE_EXTRA_CA_CERTS: fixture("loopback-cert.pem") },
    );
    expect(Object.keys(routes).filter((path) => texts[path] !== (path === "/empty" ? "" : content))).toEqual([]);
  });

  test("serves every format, compression and archive", async () => {
    const jsonl = '{"text":"one"}\n{"text":"two"}\n';
    const files = {
      "/a.csv": "text\none\ntwo\n",
      "/a.jsonl.gz": gzip(jsonl),
      "/nameless": bzip2(jsonl),
      "/a.json": '[{"text":"one"},{"text":"two"}]',
      "/a.parquet": Buffer.from(parquetWriteBuffer({ columnData: [{ name: "text", data: ["one", "two"] }] })),
      "/a.xlsx": workbook({ Sheet: [["text"], ["one"], ["two"]] }),
      "/a.zip": zip({ "in/a.jsonl": jsonl }),
      "/a.tar.gz": tarGz({ "in/a.jsonl": jsonl }),
    };
    const { origin } = await serve(
      Object.fromEntries(Object.entries(files).map(([path, content]) => [path, ranged({ content })])),
    );
    const patterns = Object.keys(files).map(
      (path) => `${origin}${path.replace(/(zip|tar\.gz)$/, "$1/*/*.jsonl")}?id=1`,
    );
    const tables = await evaluate(`const tables = [];
      for (const pattern of ${JSON.stringify(patterns)})
        tables.push(await lines(t2t.readTable(await t2t.findFiles(pattern), { columns: { targets: "text" } })));
      return tables;`);
    expect(tables).toEqual(patterns.map(() => [{ targets: "one" }, { targets: "two" }]));
  });

  test.each<Partial<Served>>([{}, { heedsIfMatch: false }])(
    "a file that changes during a run is an error, with %o",
    async (manner) => {
      const served: Served = { content: LONG, ...manner };
      served.before = (range) => {
        if (!range?.startsWith("bytes=0-")) served.content = LONG.replaceAll("line", "LINE");
      };
      const { run, manifest } = workplace();
      const { status, said } = await run(`--from=${await serveOne(served)}`, "--on_error=skip");
      expect([status, said]).toEqual([1, expect.stringMatching(/a\.txt: it changed while it was being read/)]);
      expect(manifest).toThrow(/ENOENT/);
    },
  );

  test("says what is wrong", async () => {
    const { origin } = await serve({
      "/login.csv": answer(200, { "content-type": "text/html" }, "<!DOCTYPE html><title>Log in</title>"),
      "/brotli.txt": answer(200, { "content-encoding": "br" }, "\x0b"),
      "/private.txt": 403,
    });
    const messages = await evaluate(`const messages = [];
      for (const path of ["login.csv", "brotli.txt", "private.txt?token=HUSH", "*.txt"])
        messages.push(await failure(async () => lines(t2t.readLines(await t2t.findFiles("${origin}/" + path)))));
      messages.push(await failure(() => datasets.load("mine", { dataDir: "${origin}/data" })));
      messages.push(await failure(() => t2t.generateData("poetry_lines", { dataDir: "hf://datasets/a/b" })));
      return messages;`);
    expect(messages).toEqual(
      [
        /sent a web page/,
        /the encoding "br"/,
        /\*\w+@.*private\.txt: the server answered 403/,
        /lists no folders/,
        /lists no folders/,
        /only to a folder or to s3/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });

  test("--offline makes no request, though the data is there", async () => {
    const server = await serve({ "/a.txt": ranged({ content: numbered(20) }) });
    const { run } = workplace();
    await run(`--from=${server.url("/a.txt")}`);
    server.requests.length = 0;
    expect((await run(`--from=${server.url("/a.txt")}`, "--offline")).said).toContain("the network is switched off");
    expect(server.requests).toEqual([]);
  });

  test("is reached through http_proxy", async () => {
    const proxy = await serve({ "http://127.0.0.1:1/a.txt": ranged({ content: "proxied\n" }) });
    const body = 'return lines(t2t.readLines("http://127.0.0.1:1/a.txt"));';
    expect(await evaluate(body, { http_proxy: proxy.origin })).toEqual(["proxied"]);
  });
});

describe("a password and a signature", () => {
  const signed = (origin: string, signature: string) =>
    `${origin.replace("//", "//me:HUSH1@")}/a.txt?X-Amz-Signature=${signature}&rlkey=HUSH2`;

  test("reach the server alone, and a new signature outdates nothing", async () => {
    const { cwd, run } = workplace();
    // The run waits for this server, so its work files are there meanwhile.
    let workFiles = "";
    const other = await serve(ranged({ content: LONG, before: () => void (workFiles += everythingIn(cwd)) }));
    const server = await serve(answer(302, { location: other.url("/blob") }));
    const first = await run(`--from=${signed(server.origin, "HUSH3")}`, "--num_concurrent_processes=2", "--json");
    const second = await run(`--from=${signed(server.origin, "HUSH4")}`);
    expect([first.status, second.said]).toEqual([0, expect.stringContaining("up to date")]);
    expect(/\.t2t-work.*\n?.*\*\*\*/.test(workFiles)).toBe(true);

    const password = Buffer.from("me:HUSH1").toString("base64");
    expect(server.requests.at(-1)).toMatchObject({
      path: "/a.txt?X-Amz-Signature=HUSH4&rlkey=HUSH2",
      headers: { authorization: `Basic ${password}` },
    });
    const seen = [first.said, second.said, workFiles, everythingIn(cwd), JSON.stringify(other.requests)];
    expect(seen.map((text) => text.includes("HUSH") || text.includes(password))).not.toContain(true);
  });

  test("cannot go to a job array, which is refused before any work", async () => {
    const { origin } = await serve(ranged({ content: numbered(20) }));
    const { status, said } = await workplace().run(`--from=${signed(origin, "HUSH3")}`, "--stage=plan");
    expect([status, said]).toEqual([2, expect.stringMatching(/has a password or a query/)]);
  });

  test("in a problem's code are not known to the next run, which rebuilds and says why", async () => {
    const { origin } = await serve(ranged({ content: numbered(20) }));
    const code = `import { Text2SelfProblem, readLines, registerProblem } from "t2t-ts";
      registerProblem(class Mine extends Text2SelfProblem {
        async *generateSamples() { for await (const targets of readLines("${signed(origin, "HUSH3")}")) yield { targets }; }
      });`;
    const { cwd, run } = workplace({ "problems/index.js": code });
    await run("--t2t_usr_dir=problems");
    const { status, said } = await run("--t2t_usr_dir=problems");
    expect([status, said]).toEqual([0, expect.stringMatching(/Rebuilding, because .* cannot be checked without/)]);
    expect(said + readFileSync(join(cwd, "data/mine.manifest.json"))).not.toContain("HUSH");
  });
});

describe("the Hub", () => {
  const table = (word: string) =>
    `text,label\n${Array.from({ length: 10 }, (_, at) => `This is ${word} review ${at}.,${at % 2 ? "pos" : "neg"}\n`).join("")}`;
  const FILES = {
    "README.md": "# A card\n",
    ".gitattributes": "*.csv filter=lfs\n",
    ...Object.fromEntries([0, 1, 2, 3].map((at) => [`the data/train-0000${at}-of-00004.csv`, table(`a${at}`)])),
    "the data/test-00000-of-00001.csv": table("a test"),
  };

  test("gives a private repository's splits, keeps the token to itself, and minds only the files that were read", async () => {
    const revisions = { main: { ...FILES } };
    const { hub, fileHost } = await serveHub(revisions, { token: "hf_HUSH" });
    const { cwd, run, manifest } = workplace({}, { HF_ENDPOINT: hub.origin, HF_TOKEN: "hf_HUSH" });
    const first = await run("--from=hf://datasets/owner/name", "--eval_fraction=0");
    expect(first.status, first.said).toBe(0);
    expect(manifest().splits.map(({ split, examples }) => [split, examples])).toEqual([
      ["train", 40],
      ["test", 10],
    ]);
    expect(fileHost.requests).toHaveLength(5);
    expect(JSON.stringify(fileHost.requests) + everythingIn(cwd) + first.said).not.toContain("HUSH");

    revisions.main["README.md"] = "# Another card\n";
    expect((await run("--from=hf://datasets/owner/name", "--eval_fraction=0")).said).toContain("up to date");
    expect(fileHost.requests).toHaveLength(5);

    revisions.main["the data/train-00003-of-00004.csv"] = table("b3").replaceAll("pos", "meh");
    await run("--from=hf://datasets/owner/name", "--eval_fraction=0");
    expect(manifest().features.targets.labels).toEqual(["meh", "neg", "pos"]);

    const made = readdirSync(join(cwd, "data")).map((name) => [name, readFileSync(join(cwd, "data", name))]);
    Object.assign(revisions, { made: Object.fromEntries(made) });
    const body = `const { asDataset } = datasets.builderFromDirectory("hf://datasets/owner/name@made");
      return (await lines(asDataset({ split: "train" }))).length;`;
    expect(await evaluate(body, { HF_ENDPOINT: hub.origin, HF_TOKEN: "hf_HUSH" })).toBe(40);
  });

  test("takes revisions and globs, renews an address that has expired, and says what is wrong", async () => {
    const revisions = {
      main: { "long.txt": LONG, "README.md": "card\n" },
      "refs/convert/parquet": { "a/1.txt": "converted\n" },
      "topic/x": { "a/1.txt": "topic\n", "a/2.txt": "more\n", "a/3.csv": "not\n" },
    };
    const { hub } = await serveHub(revisions, { uses: 1 });
    const results = await evaluate(
      `const read = async (rest) => lines(t2t.readLines(await t2t.findFiles("hf://datasets/owner/" + rest)));
      return [
        (await read("name/long.txt")).length, await read("name/README.md"),
        await read("name@refs/convert/parquet/*/*"), await read("name@~parquet"), await read("name@topic%2Fx/**/*.txt"),
        await failure(() => read("name@v9/a")), await failure(() => read("other")), await failure(() => read("name/b/*")),
      ];`,
      { HF_ENDPOINT: hub.origin },
    );
    expect(results).toEqual([
      ...[120_000, ["card"], ["converted"], ["converted"], ["topic", "more"]],
      ...[/no revision "v9"/, /no such dataset, or it is private.*HF_TOKEN/, /no file matches/].map((pattern) =>
        expect.stringMatching(pattern),
      ),
    ]);
  });
});
