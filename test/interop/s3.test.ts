// s3:// against a real S3 server.
import { createHash } from "node:crypto";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { snapshot } from "../datasets.js";
import { answer, serve } from "../http-server.js";
import { evaluate, everythingIn, numbered, workplace, type Env } from "../remote/commands.js";
import { LOCAL_ONLY } from "../remote/servers.js";
import { bin, start, t2t } from "../run.js";
import { scratch } from "../scratch.js";
import { READER, WRITER, faultyProxy, startS3, type Fault } from "./s3-server.js";

/** With a byte for a token, its one shard is over 8 MB, and so goes up in parts. */
const LONG = numbered(200_000);
const SHORT = numbered(100);

let s3: Awaited<ReturnType<typeof startS3>>;
beforeAll(async () => {
  s3 = await startS3();
  await Promise.all([s3.put("data/raw/long.txt", LONG), s3.put("data/raw/short.txt", SHORT)]);
  await s3.put("public/a.txt", "open\n");
});
afterAll(() => s3?.stop());

/** None of the developer's own settings counts. */
const envFor = (origin: string, keys?: typeof WRITER): Env => ({
  ...Object.fromEntries(
    Object.keys(process.env).flatMap((name) => (name.startsWith("AWS_") ? [[name, undefined]] : [])),
  ),
  ...LOCAL_ONLY,
  // Whatever is meant for Amazon, in spite of the endpoint, gets no further than this.
  https_proxy: "http://127.0.0.1:1",
  AWS_CONFIG_FILE: "/nonexistent",
  AWS_SHARED_CREDENTIALS_FILE: "/nonexistent",
  AWS_ENDPOINT_URL: origin,
  AWS_ACCESS_KEY_ID: keys?.accessKeyId,
  AWS_SECRET_ACCESS_KEY: keys?.secretAccessKey,
});

async function tool(...args: string[]) {
  const { status, stdout, stderr } = await t2t(args, { env: envFor(s3.origin, READER) });
  return { status, said: stdout + stderr };
}

async function published(prefix: string) {
  const digest = async (name: string) =>
    createHash("sha256")
      .update(await s3.get(`data/${prefix}/${name}`))
      .digest("hex");
  return Object.fromEntries(
    await Promise.all((await s3.names(`${prefix}/`)).map(async (name) => [name, await digest(name)])),
  );
}

function digestsBelow(folder: string, above = ""): Record<string, string> {
  const entries = Object.entries(snapshot(folder)).flatMap(([name, digest]) =>
    digest === "folder"
      ? Object.entries(digestsBelow(join(folder, name), `${above}${name}/`))
      : [[above + name, digest]],
  );
  return Object.fromEntries(entries);
}

/** A promise that the test settles. */
function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

test("through cut connections, the data is that of a local run, and the tools read it", async () => {
  const proxy = await faultyProxy(s3.origin);
  const broken = new Set<string>();
  // Each kind of request fails once: reading, listing, a part, and the answer that ends an upload in parts.
  proxy.fault = (line, { headers }) => {
    const kind = line.replace(/(uploadId|partNumber)=[^&]*/g, "$1").replace(/\.(lock|t2t).*/, "");
    if (line.startsWith("GET") && headers.range) return { cutsAnswerAfter: 1_000_003 };
    if (broken.has(kind)) return undefined;
    broken.add(kind);
    if (kind.includes("partNumber")) return { cutsRequest: true };
    return line.startsWith("PUT")
      ? { answer: answer(503, {}, "<Error><Code>SlowDown</Code></Error>") }
      : { cutsAnswerAfter: 0 };
  };
  const { cwd, run, manifest } = workplace({ "long.txt": LONG }, envFor(proxy.origin, WRITER));
  const flags = ["--from=s3://data/raw/long.txt", "--data_dir=s3://data/cut", "--num_concurrent_processes=3"];
  const [remote] = await Promise.all([run(...flags), run("--from=long.txt")]);
  expect(remote.status, remote.said).toBe(0);
  const name = "mine.manifest.json";
  expect({ ...(await published("cut")), [name]: "" }).toEqual({ ...snapshot(join(cwd, "data")), [name]: "" });
  expect(JSON.parse(String(await s3.get(`data/cut/${name}`))).splits).toEqual(manifest().splits);
  expect(proxy.sent["/data/raw/long.txt"]).toBe(LONG.length);
  const uploads = proxy.requests.filter((line) => /^(PUT|POST) \/data\/cut\/mine/.test(line));
  expect([uploads.some((line) => line.includes("partNumber=2")), uploads.at(-1)]).toEqual([
    true,
    `PUT /data/cut/${name}`,
  ]);
  expect(await s3.unfinishedUploads("cut/")).toEqual([]);

  proxy.fault = () => undefined;
  expect((await run(...flags)).said).toContain("up to date");
  expect(proxy.sent["/data/raw/long.txt"]).toBe(LONG.length);
  expect(Object.keys(proxy.sent).filter((path) => path.includes("-of-"))).toEqual([]);

  expect(await tool("verify", "--data_dir=s3://data/cut")).toMatchObject({
    status: 0,
    said: expect.stringMatching(/180,000 records/),
  });
  const shown = await Promise.all(
    ["s3://data/cut", join(cwd, "data")].map((at) => tool("inspect", `--data_dir=${at}`, "--json")),
  );
  expect(shown[0]).toEqual({ ...shown[1], status: 0 });
});

test("a listing of more than one page is read whole, with keys that need escaping", async () => {
  const names = [...Array.from({ length: 1005 }, (_, at) => `${at}.txt`), "a b+c&d=é%41 (1)'*.txt", "sub/<x>.txt"];
  const queue = names.values();
  await Promise.all(
    [1, 2, 3, 4].map(async () => {
      for (const name of queue) await s3.put(`data/many/${name}`, `${name}\n`);
    }),
  );
  const proxy = await faultyProxy(s3.origin);
  const body = 'return lines(t2t.readLines(await t2t.findFiles("s3://data/many/**/*.txt")));';
  expect(await evaluate(body, envFor(proxy.origin, READER))).toEqual(names.sort());
  expect(proxy.requests.filter((line) => line.includes("continuation-token"))).not.toEqual([]);
});

test("an object that is replaced during a run is an error, and the next run takes the new one", async () => {
  await s3.put("data/raw/moving.txt", LONG);
  const proxy = await faultyProxy(s3.origin);
  let replaced: Promise<unknown> | undefined;
  proxy.fault = async (_line, { headers }) => {
    if (headers.range && !headers.range.startsWith("bytes=0-"))
      await (replaced ??= s3.put("data/raw/moving.txt", SHORT));
    return undefined;
  };
  const { run, manifest } = workplace({}, envFor(proxy.origin, READER));
  expect((await run("--from=s3://data/raw/moving.txt")).said).toContain(
    "moving.txt: it changed while it was being read",
  );
  await run("--from=s3://data/raw/moving.txt");
  expect(manifest().splits[0].examples).toBe(90);
});

describe("a run that is stopped in its upload", () => {
  /** Starts a run, and resolves once it is held at a request that matches. */
  async function heldAt(request: RegExp, cwd: string, flags: string[]) {
    const proxy = await faultyProxy(s3.origin);
    const [reached, released] = [gate(), gate()];
    proxy.fault = async (line): Promise<Fault> => {
      if (!request.test(line)) return undefined;
      reached.open();
      return released.opened.then(() => undefined);
    };
    const args = [bin("t2t-datagen"), "--problem=mine", "--tmp_dir=tmp", ...flags];
    const running = start(process.execPath, args, { cwd, env: envFor(proxy.origin, WRITER) });
    await Promise.race([reached.opened, running.done.then(({ stderr }) => Promise.reject(new Error(stderr)))]);
    return { ...running, release: released.open };
  }

  test("leaves data that no reader takes, and the next run uploads only the rest", async () => {
    const proxy = await faultyProxy(s3.origin);
    const { cwd, run } = workplace({}, envFor(proxy.origin, WRITER));
    await run("--from=s3://data/raw/short.txt", "--data_dir=s3://data/killed");
    const flags = ["--from=s3://data/raw/long.txt", "--data_dir=s3://data/killed", "--vocab_type=character"];
    const killed = await heldAt(/partNumber=2/, cwd, flags);
    killed.child.kill("SIGKILL");
    await killed.done;
    expect(await tool("inspect", "--data_dir=s3://data/killed")).toMatchObject({
      status: 1,
      said: expect.stringMatching(/is incomplete/),
    });
    expect(await s3.unfinishedUploads("killed/")).toHaveLength(1);
    expect(everythingIn(cwd)).not.toContain(WRITER.secretAccessKey);

    proxy.requests.length = 0;
    const { said } = await run(...flags);
    expect(said).toMatch(/up to date.*Completed the dataset/s);
    expect(said).not.toContain("Waiting");
    expect(proxy.requests.filter((line) => line.startsWith("PUT /data/killed/mine-dev"))).toEqual([]);
    expect(await s3.unfinishedUploads("killed/")).toEqual([]);
    expect(await tool("verify", "--data_dir=s3://data/killed")).toMatchObject({
      status: 0,
      said: expect.stringMatching(/180,000 records/),
    });
  });

  test.each(["--layout=t2t", "--layout=tfds", "--format=parquet"])(
    "with %s, is mended by another machine once its lock has expired",
    async (flag) => {
      const prefix = `dead${flag.replace(/.*=/, "-")}`;
      const flags = [`--data_dir=s3://data/${prefix}`, flag, "--vocab_type=subwords", "--vocab_size=300"];
      const killed = await heldAt(/^PUT .*manifest/, scratch({ "a.txt": numbered(50, "other") }), [
        "--from=a.txt",
        "--num_shards=3",
        ...flags,
      ]);
      killed.child.kill("SIGKILL");
      await killed.done;
      expect(await tool("inspect", flags[0])).toMatchObject({
        status: 1,
        said: expect.stringMatching(/is incomplete/),
      });

      // By the clock of this server, two minutes have passed for the dead run's claim.
      const proxy = await faultyProxy(s3.origin);
      const [dead] = await s3.names(`${prefix}/.mine.lock/`);
      proxy.editListing = (xml) =>
        xml.replace(/<Contents>.*?<\/Contents>/gs, (entry) =>
          entry.includes(dead)
            ? entry.replace(/(?<=<LastModified>)[^<]*/, new Date(Date.now() - 120_000).toISOString())
            : entry,
        );
      const { cwd, run } = workplace({}, envFor(proxy.origin, WRITER));
      const from = "--from=s3://data/raw/short.txt";
      const [mended] = await Promise.all([run(from, ...flags), run(from, ...flags, "--data_dir=data")]);
      expect(mended.status, mended.said).toBe(0);
      const withoutPlace = (files: object) =>
        Object.entries(files)
          .filter(([name]) => !name.endsWith("README.md"))
          .sort();
      expect(withoutPlace(await published(prefix))).toEqual(withoutPlace(digestsBelow(join(cwd, "data"))));
      const loaded = `return (await lines(await datasets.load("mine", { dataDir: "s3://data/${prefix}", split: "train" }))).length;`;
      expect(await evaluate(loaded, envFor(s3.origin, READER))).toBe(90);
    },
  );

  test("but lives, keeps a rival on another machine waiting", async () => {
    const flags = ["--from=s3://data/raw/short.txt", "--data_dir=s3://data/rivals", "--vocab_type=character"];
    const first = await heldAt(/^PUT .*manifest/, scratch(), flags);
    const args = [bin("t2t-datagen"), "--problem=mine", "--tmp_dir=tmp", ...flags];
    const rival = start(process.execPath, args, { cwd: scratch(), env: envFor(s3.origin, WRITER) });
    await vi.waitFor(() => expect(rival.output.stderr).toContain(`Waiting for process ${first.child.pid} on`), 100_000);
    first.release();
    expect((await first.done).stdout).toContain("written to s3://data/rivals");
    expect((await rival.done).stdout).toContain("up to date");
    expect((await s3.names("rivals/")).filter((name) => name.startsWith("."))).toEqual([]);
  });
});

test("a job array reads from S3 and publishes to it, and read-only credentials can check the data", async () => {
  const { run } = workplace({}, envFor(s3.origin, WRITER));
  const flags = ["--from=s3://data/raw/short.txt", "--data_dir=s3://data/array"];
  const stages = (await run(...flags, "--stage=plan", "--num_tasks=1")).stdout.trim().split(" ");
  for (const stage of stages) expect(await run(...flags, `--stage=${stage}`)).toMatchObject({ status: 0 });

  const reader = workplace({}, envFor(s3.origin, READER));
  expect((await reader.run(...flags)).said).toContain("up to date");
  const refused = await reader.run(...flags, "--force");
  expect(refused).toMatchObject({ status: 1, said: expect.stringMatching(/Cannot write to s3:.*AccessDenied/) });
  expect(refused.said).not.toContain("reading");
});

test("a builder is prepared and read back with credentials that stop at its folder", async () => {
  const proxy = await faultyProxy(s3.origin);
  proxy.fault = (line) => (/(data\/|prefix=)built/.test(line) ? undefined : { answer: answer(403) });
  const result = await evaluate(
    `class Toy extends datasets.GeneratorBasedBuilder {
      info() { return { features: { text: new datasets.Text(), label: new datasets.ClassLabel({ names: ["no", "yes"] }) } }; }
      *generateExamples() { yield ["a", { text: "hello", label: "yes" }]; }
    }
    await new Toy({ dataDir: "s3://data/built" }).downloadAndPrepare({ tmpDir: ${JSON.stringify(scratch())} });
    const { asDataset } = datasets.builderFromDirectory("s3://data/built/toy/1.0.0");
    return lines(asDataset({ split: "train", decoders: { label: (id, classes) => classes.int2str(id) } }));`,
    envFor(proxy.origin, WRITER),
  );
  expect(result).toEqual([{ text: "hello", label: "yes" }]);
});

describe("credentials", () => {
  const READ = 'return (await lines(t2t.readLines("s3://data/raw/short.txt"))).length;';
  const KEYS = { AccessKeyId: READER.accessKeyId, SecretAccessKey: READER.secretAccessKey };
  const Expiration = new Date(Date.now() + 3_600_000).toISOString();

  test("come from a profile", async () => {
    const keys = `aws_access_key_id = ${READER.accessKeyId}\naws_secret_access_key = ${READER.secretAccessKey}`;
    const folder = scratch({ credentials: `[work]\n${keys}\n` });
    const env = { ...envFor(s3.origin), AWS_SHARED_CREDENTIALS_FILE: `${folder}/credentials` };
    expect(await evaluate(READ, { ...env, AWS_PROFILE: "work" })).toBe(100);
    const message = await evaluate(`return failure(async () => { ${READ} });`, { ...env, AWS_PROFILE: "play" });
    expect(message).toContain("Cannot get the AWS credentials of the profile play");
  });

  test("come from a container's role, a web identity and single sign-on", async () => {
    const asXml = Object.entries({ ...KEYS, Expiration }).map(([name, text]) => `<${name}>${text}</${name}>`);
    const result = `<AssumeRoleWithWebIdentityResult><Credentials>${asXml.join("")}</Credentials></AssumeRoleWithWebIdentityResult>`;
    const { origin, requests } = await serve({
      "/container": answer(200, {}, JSON.stringify({ ...KEYS, Token: "", Expiration })),
      "/": answer(200, {}, `<AssumeRoleWithWebIdentityResponse>${result}</AssumeRoleWithWebIdentityResponse>`),
      "/federation/credentials": answer(
        200,
        {},
        JSON.stringify({ roleCredentials: { ...READER, sessionToken: "TOKEN", expiration: Date.parse(Expiration) } }),
      ),
    });
    const home = scratch({
      token: "a web token",
      config:
        "[default]\nsso_start_url = https://sso.test\nsso_region = us-east-1\nsso_account_id = 1\nsso_role_name = r\n",
      [`.aws/sso/cache/${createHash("sha1").update("https://sso.test").digest("hex")}.json`]: JSON.stringify({
        accessToken: "a",
        expiresAt: Expiration,
      }),
    });
    const proxy = await faultyProxy(s3.origin);
    const ways = [
      { AWS_CONTAINER_CREDENTIALS_FULL_URI: `${origin}/container` },
      { AWS_WEB_IDENTITY_TOKEN_FILE: `${home}/token`, AWS_ROLE_ARN: "arn:aws:iam::1:role/r" },
      { HOME: home, AWS_CONFIG_FILE: `${home}/config` },
    ];
    // SeaweedFS takes no session token but its own, so only the requests are looked at.
    const signedWith: string[] = [];
    proxy.fault = (_line, { headers }) => {
      signedWith.push(/Credential=(\w+)/.exec(headers.authorization ?? "")?.[1] ?? "none");
      return { answer: answer(403) };
    };
    for (const way of ways) {
      signedWith.length = 0;
      const env = { ...envFor(origin), AWS_ENDPOINT_URL_S3: proxy.origin, ...way };
      const message = await evaluate(`return failure(async () => { ${READ} });`, env);
      expect([...new Set(signedWith)], message).toEqual([READER.accessKeyId]);
    }
    expect(requests.map(({ path }) => path.split("?")[0])).toEqual(["/container", "/", "/federation/credentials"]);
  });

  test("are not needed for a public bucket, and no failure shows them", async () => {
    const messages = await evaluate(
      `const read = (url) => lines(t2t.readLines(url));
      const messages = [await read("s3://public/a.txt"), await failure(() => read("s3://data/raw/short.txt"))];
      Object.assign(process.env, { AWS_ACCESS_KEY_ID: "${READER.accessKeyId}", AWS_SECRET_ACCESS_KEY: "HUSH" });
      messages.push(await failure(() => read("s3://data/raw/short.txt")));
      process.env.AWS_SECRET_ACCESS_KEY = "${READER.secretAccessKey}";
      return [...messages, await failure(() => read("s3://none/a.txt")), await failure(() => read("s3://data/none"))];`,
      envFor(s3.origin),
    );
    expect(messages).toEqual([
      ["open"],
      ...[/No AWS credentials were found/, /SignatureDoesNotMatch.*Check the AWS/, /NoSuchBucket/, /no such file/].map(
        (pattern) => expect.stringMatching(pattern),
      ),
    ]);
    expect(JSON.stringify(messages)).not.toMatch(/HUSH|READERKEY/);
  });

  test("follow a bucket to its region, and no redirect to another host", async () => {
    const [proxy, other] = [await faultyProxy(s3.origin), await serve()];
    proxy.fault = (line, { headers }) => {
      if (line.includes("elsewhere")) return { answer: answer(307, { location: other.url("/a") }) };
      if (headers.authorization!.includes("/ap-south-1/")) return undefined;
      return { answer: answer(301, { "x-amz-bucket-region": "ap-south-1" }) };
    };
    const body = `return [await (async () => { ${READ} })(), await failure(() => t2t.findFiles("s3://data/elsewhere"))];`;
    expect(await evaluate(body, envFor(proxy.origin, READER))).toEqual([100, expect.stringContaining("307")]);
    expect(other.requests).toEqual([]);
  });
});
