import { readFileSync, readdirSync, statSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { MetadataExtractor, type NamedNode, type Store } from "../../src/gutenberg/index.js";
import { buildIndex, getEtexts, getMetadata } from "../../src/gutenberg/index.js";
import { tar, tarBz2, zip } from "../archives.js";
import { serve } from "../http-server.js";
import { scratch, writeFiles } from "../scratch.js";
import { CATALOGUE, record } from "./samples.js";

vi.stubEnv("GUTENBERG_MIRROR", "");
vi.stubEnv("GUTENBERG_INDEX", "");

const BOOK_4 = {
  title: ["Kettle Songs\nand Other Verse"],
  author: ["Hob, Tom", "Müller, Änne"],
  language: ["de", "en"],
  subject: ["English poetry", "Kettles & pots"],
  rights: ["Public domain in the USA."],
  type: ["Text"],
  bookshelf: ["Kitchen"],
  issued: ["2004-07-01"],
  formaturi: ["https://example.org/4.txt"],
};

class Translator extends MetadataExtractor {
  feature = "translator";
  extract(store: Store, book: NamedNode) {
    return this.follow(store, book, "marcrel:trl", "pgterms:name");
  }
}

async function indexed() {
  const cacheDir = scratch();
  const options = { cacheDir, index: join(cacheDir, "my.index"), catalogue: scratch(CATALOGUE), offline: true };
  await buildIndex(options);
  return options;
}

describe("getMetadata", () => {
  test("gives the same from the index as from a mirror without one", async () => {
    const server = await serve({ "/cache/epub/4/pg4.rdf": CATALOGUE["cache/epub/4/pg4.rdf"] });
    for (const options of [await indexed(), { mirror: server.origin, cacheDir: scratch(), offline: false }]) {
      for (const [feature, values] of Object.entries(BOOK_4)) {
        expect(await getMetadata(feature, 4, options)).toEqual(new Set(values));
      }
    }
    expect(server.requests).toHaveLength(1);
  });

  test("tells a book with no author from one newer than the index, and from no book", async () => {
    const options = { ...(await indexed()), mirror: scratch({ "pg99.rdf": record(99) }) };
    expect(await getMetadata("author", 51, options)).toEqual(new Set());
    expect(await getMetadata("title", 99, options)).toEqual(new Set(["Book 99"]));
    await expect(getMetadata("title", 98, options)).rejects.toMatchObject({ kind: "missing-book" });
    await expect(getMetadata("autor", 4, options)).rejects.toThrow("Did you mean author?");
  });

  test("does not keep a wrong record", async () => {
    const routes = { "/cache/epub/4/pg4.rdf": record(5) };
    const options = { mirror: (await serve(routes)).origin, cacheDir: scratch(), offline: false };
    await expect(getMetadata("title", 4, options)).rejects.toThrow("the record of book 5");
    routes["/cache/epub/4/pg4.rdf"] = record(4);
    expect(await getMetadata("title", 4, options)).toEqual(new Set(["Book 4"]));
  });
});

describe("getEtexts", () => {
  test.each([
    [{}, [4, 30, 51, 200]],
    [{ language: "en" }, [4]],
    [{ language: { contains: "EN" } }, [4, 51]],
    [{ language: ["en", "de"], title: undefined }, [4]],
    [{ author: "Müller" }, []],
    [{ author: "Müller, Änne".normalize("NFD"), language: "de", type: "Text" }, [4, 30]],
    [{ author: { contains: "muller, anne" } }, [4, 30, 200]],
    [{ author: { contains: "Tom Müller" } }, []],
    [{ title: { contains: "songs and other" } }, [4]],
  ])("%j", async (query, ids) => {
    expect([...(await getEtexts(query, await indexed()))]).toEqual(ids);
  });

  test("takes a feature and a value, and names mistakes", async () => {
    const options = await indexed();
    expect(await getEtexts("type", "Sound", options)).toEqual(new Set([200]));
    await expect(getEtexts("langauge", "de", options)).rejects.toThrow("Did you mean language?");
    await expect(getEtexts({ issued: 2004 as never }, options)).rejects.toThrow("must be a string or { contains");
    await expect(getEtexts({ issued: null as never }, options)).rejects.toThrow("must be a string or { contains");
    await expect(getEtexts({}, { cacheDir: scratch() })).rejects.toThrow("t2t gutenberg index");
  });
});

describe("buildIndex", () => {
  test("writes the same index from every form of the catalogue", async () => {
    const expected = readFileSync((await indexed()).index);
    const tarZip = zip({ "rdf-files.tar": tar({ ...CATALOGUE, "cache/._pg4.rdf": "junk", README: "junk" }) });
    const folder = scratch({ "c.tar.bz2": tarBz2(CATALOGUE), "c.tar.zip": tarZip });
    const server = await serve({ "/cache/epub/feeds/rdf-files.tar.bz2": tarBz2(CATALOGUE), "/c.zip": tarZip });
    for (const source of [
      { catalogue: join(folder, "c.tar.bz2") },
      { catalogue: join(folder, "c.tar.zip") },
      { catalogue: server.url("/c.zip"), offline: false },
      { mirror: server.origin, offline: false },
      { mirror: scratch(CATALOGUE) },
    ]) {
      const summary = await buildIndex({ ...source, cacheDir: scratch() });
      expect(summary).toMatchObject({ books: 4, added: 4, bad: 0 });
      expect(readFileSync(summary.index)).toEqual(expected);
    }
  });

  test("parses only what changed, and drops books only on a rebuild", async () => {
    const options = await indexed();
    const { ino } = statSync(options.index);
    expect(await buildIndex(options)).toMatchObject({ added: 0, updated: 0, unchanged: 4 });
    expect(statSync(options.index).ino).toBe(ino);
    expect(await getMetadata("title", 30, options)).toEqual(new Set(["Kessellieder"]));

    const catalogue = scratch({ "pg30.rdf": record(30, { title: "Neu" }), "pg6.rdf": record(6), "pg4.rdf": "bad" });
    expect(await buildIndex({ ...options, catalogue })).toMatchObject({ books: 5, added: 1, updated: 1, bad: 1 });
    expect(await getMetadata("title", 30, options)).toEqual(new Set(["Neu"]));
    expect(await getMetadata("title", 4, options)).toEqual(new Set(BOOK_4.title));
    await buildIndex({ ...options, catalogue, force: true });
    expect([...(await getEtexts({}, options))]).toEqual([6, 30]);
  });

  test("counts bad records and goes on", async () => {
    const bad = {
      "a.rdf": "",
      "b.rdf": record(1).slice(0, -200),
      "c.rdf": record(2, { title: "Pots & <pans" }),
      "d.rdf": record(3).replaceAll("pgterms:ebook", "pgterms:agent"),
      "e.rdf": record(5).replace("</dcterms:title>", ""),
    };
    const [reported, progress]: [string[], number[]] = [[], []];
    const catalogue = scratch({ ...bad, ...CATALOGUE });
    const summary = await buildIndex({
      catalogue,
      cacheDir: scratch(),
      onBadRecord: ({ file }) => reported.push(file),
      onProgress: ({ added, bad }) => progress.push(added + bad),
    });
    expect(summary).toMatchObject({ books: 4, bad: 5 });
    expect(reported).toEqual(Object.keys(bad).map((name) => join(catalogue, name)));
    expect(progress).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
  });

  test("keeps the old index when the catalogue is cut short, empty or missing", async () => {
    const options = await indexed();
    const before = readFileSync(options.index);
    const folder = scratch({ "cut.tar": tar(CATALOGUE).subarray(0, 3000) });
    for (const [catalogue, problem] of [
      [join(folder, "cut.tar"), "cannot unpack it: it ends too early"],
      [folder, "found no .rdf files"],
      [join(folder, "none"), "there is no such file or folder"],
    ]) {
      await expect(buildIndex({ ...options, catalogue, force: true })).rejects.toThrow(`${catalogue}: ${problem}`);
    }
    expect(readFileSync(options.index)).toEqual(before);
    expect(readdirSync(options.cacheDir)).toEqual(["my.index"]);
  });

  test("neither reads nor overwrites a newer index, or another kind of file", async () => {
    const options = await indexed();
    const newer = readFileSync(options.index, "utf8").replace('"version":1', '"version":2');
    for (const [content, message] of [
      [newer, /format version 2.*Upgrade/],
      ["my notes", /not an index/],
    ] as const) {
      writeFileSync(options.index, content);
      await expect(getEtexts({}, options)).rejects.toThrow(message);
      await expect(buildIndex({ ...options, force: true })).rejects.toThrow(message);
      expect(readFileSync(options.index, "utf8")).toBe(content);
    }
  });

  test("mends a damaged index on a rebuild", async () => {
    const options = await indexed();
    truncateSync(options.index, statSync(options.index).size - 5);
    await expect(getEtexts({}, options)).rejects.toThrow(/damaged.*--force/);
    expect(await buildIndex({ ...options, force: true })).toMatchObject({ books: 4 });
  });
});

describe("a user's extractor", () => {
  const extractors = [new Translator()];

  test("works without an index", async () => {
    const options = { mirror: scratch(CATALOGUE), cacheDir: scratch(), extractors };
    expect(await getMetadata("translator", 4, options)).toEqual(new Set(["Spout, Ida"]));
  });

  test("adds a feature to the index, which a later update does not silently drop", async () => {
    const options = await indexed();
    await expect(getEtexts("translator", "Spout, Ida", options)).rejects.toThrow("pass its extractor to buildIndex");
    expect(await buildIndex({ ...options, extractors })).toMatchObject({ updated: 4 });
    expect(await getEtexts("translator", "Spout, Ida", options)).toEqual(new Set([4]));
    writeFiles(options.catalogue, { "pg6.rdf": record(6) });
    await expect(buildIndex(options)).rejects.toThrow("built with: translator");
  });

  test("is run again when its code changes", async () => {
    class Shouting extends Translator {
      override extract(store: Store, book: NamedNode) {
        return super.extract(store, book).map((name) => name.toUpperCase());
      }
    }
    const options = await indexed();
    await buildIndex({ ...options, extractors });
    await buildIndex({ ...options, extractors: [new Shouting()] });
    expect(await getMetadata("translator", 4, options)).toEqual(new Set(["SPOUT, IDA"]));
  });

  test("replaces a built-in feature of its name, but not another of the user's", async () => {
    const options = await indexed();
    const title = { feature: "title", extract: () => ["Mine"] } as never;
    await buildIndex({ ...options, extractors: [title] });
    expect(await getMetadata("title", 4, options)).toEqual(new Set(["Mine"]));
    await expect(buildIndex({ ...options, extractors: [title, title] })).rejects.toThrow("Two extractors");
  });

  test.each([
    [Translator, "takes instances"],
    [{ feature: "shelf", extract: () => "top" }, "must return a list of strings"],
  ])("is refused if it makes no sense (%#)", async (extractor, message) => {
    await expect(buildIndex({ ...(await indexed()), extractors: [extractor as never] })).rejects.toThrow(message);
  });
});

test("a title has no MARC marks, from a record or from the index, and is found with or without them", async () => {
  const titles = [
    ["Tides : $b a guide", "Tides : a guide"],
    ["Tides :$bvolume 2 /$cby A. Gull", "Tides : volume 2 / by A. Gull"],
    ["Gulls$b and terns", "Gulls and terns"],
    ["Gulls\n$b of the north", "Gulls\nof the north"],
    ["Ca$h, and a $30 boat", "Ca$h, and a $30 boat"],
  ];
  const files = titles.map(([title], at) => [`pg${at + 1}.rdf`, record(at + 1, { title, subjects: ["a $b"] })]);
  const options = { mirror: scratch(Object.fromEntries(files)), cacheDir: scratch() };
  const all = () => Promise.all(titles.map(async (_, at) => [...(await getMetadata("title", at + 1, options))]));
  const expected = titles.map(([, shown]) => [shown]);
  expect(await all()).toEqual(expected);
  await buildIndex({ ...options, catalogue: options.mirror });
  expect(await all()).toEqual(expected);
  for (const title of [...titles[0], { contains: "tides : a" }])
    expect(await getEtexts("title", title, options)).toEqual(new Set([1]));
  expect(await getMetadata("subject", 1, options)).toEqual(new Set(["a $b"]));
});
