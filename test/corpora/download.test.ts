import { createHash } from "node:crypto";
import { copyFileSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { iterArchive } from "../../src/download/archives/archive.js";
import { manager, observed } from "../download/support.js";
import { file, serve, sha256 } from "../http-server.js";
import { scratch } from "../scratch.js";
import { corpus } from "./corpora.js";

const imdb = () => corpus("imdb", "aclImdb_labelled.tar.gz");
/** As TensorFlow Datasets pins it. */
const PUBLISHED = { size: 84125825, checksum: "c40f74a18d3b61f90feba1e17730e0d38e8b97c05fde7008942e91923d1658fe" };

/** The number of files, and a hash of their names and bytes. The expected ones come from Python's `tarfile`. */
async function digest(path: string) {
  const hash = createHash("sha256");
  let count = 0;
  for await (const [name, entry] of iterArchive(path)) {
    hash.update(name).update(await entry.bytes());
    count++;
  }
  return [count, hash.digest("hex").slice(0, 16)];
}

test("reads IMDB's tar.gz and the catalogue's tar.bz2 as Python does", async () => {
  expect(await digest(imdb())).toEqual([50000, "deaeecee01444580"]);
  expect(await digest(corpus("gutenberg", "sample-rdf-files.tar.bz2"))).toEqual([6, "57a2afa22962f6e4"]);
});

test("IMDB arrives and unpacks over a connection that is cut every 5 MB", async () => {
  const bytes = readFileSync(imdb());
  const { url, requests } = await serve(file(bytes, { cutAfter: 5e6 }));
  const folder = await manager().downloadAndExtract({ url: url("/imdb.tar.gz"), checksum: sha256(bytes) });
  expect(requests).toHaveLength(Math.ceil(bytes.length / 5e6));
  const wrong = [];
  for await (const [name, entry] of iterArchive(imdb())) {
    if (!readFileSync(join(folder, name)).equals(await entry.bytes())) wrong.push(name);
  }
  expect(wrong).toEqual([]);
});

test("the repacked IMDB stands in for the published one, with a notice", async () => {
  const manualDir = scratch();
  copyFileSync(imdb(), join(manualDir, "aclImdb_v1.tar.gz"));
  const resource = { url: "http://127.0.0.1:1/aclImdb_v1.tar.gz", ...PUBLISHED };
  const { result, notices } = await observed(() => manager({ manualDir, offline: true }).download(resource));
  expect([basename(result), notices]).toEqual([
    "aclImdb_v1.tar.gz",
    [expect.stringContaining("not the published file")],
  ]);
});
