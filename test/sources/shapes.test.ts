// Tables as other programs save them.
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { readLines } from "../../src/sources/lines/lines.js";
import { describeTable, readTable } from "../../src/sources/tables/table.js";
import { allCells, file, read } from "./helpers.js";

const columns = { en: "en", de: "de" };
const CAT = { en: "cat", de: "Katze" };
const DOG = { en: "dog", de: "Hund" };

describe("JSON that is one object", () => {
  test.each([
    { data: [CAT, DOG] },
    { version: 1, schema: { fields: [{ name: "en" }] }, rows: [CAT, DOG] },
    { en: ["cat", "dog"], de: ["Katze", "Hund"] },
    { columns: ["en", "de"], index: [0, 1], data: [Object.values(CAT), Object.values(DOG)] },
    { en: { 0: "cat", 1: "dog" }, de: { 1: "Hund", 0: "Katze" } },
    { en: { x: "cat", y: "dog" }, de: { y: "Hund", x: "Katze" } },
    { 0: CAT, 1: DOG },
    { x: CAT, y: DOG },
  ])("%j is two records", async (table) => {
    for (const indent of [0, 1]) {
      const { samples, notices } = await read(
        readTable(file("a.json", JSON.stringify(table, null, indent)), { columns }),
      );
      expect(samples).toEqual([CAT, DOG]);
      expect(notices).toEqual([expect.stringContaining("a.json is one JSON object, which was read as 2 records.")]);
    }
  });

  test("stays one record if it is named as JSON Lines, or has the wanted texts itself", async () => {
    const text = JSON.stringify({ en: "cat", data: [CAT, DOG] });
    expect((await describeTable(file("a.jsonl", text))).columns).toEqual(["en", "data"]);
    expect(await allCells(readTable(file("a.json", text), { columns: { a: "en", b: "data.1.de" } }))).toEqual([
      "cat",
      "Hund",
    ]);
  });

  test("may be larger than one sample, and names a broken record", async () => {
    const source = readTable(file("a.json", '{"en": [1.50, NaN], "de": ["x", "y"]}'), { columns });
    await expect(read(source)).rejects.toThrow(/in record 2, "en" is null or NaN/);
    expect((await read(source, { onError: "skip", maxSampleBytes: 10 })).samples).toEqual([{ en: "1.50", de: "x" }]);
  });
});

describe("records", () => {
  const article = (id: string) => ({
    id,
    title: "T",
    parts: [{ context: "C", qas: [{ id: "q1" }, { id: "q2" }] }, { qas: [] }],
  });
  const nested = { columns: { id: "id", context: "context", title: "title" } };
  const rows = ["q1", "C", "T", "q2", "C", "T"];

  test.each([
    [JSON.stringify({ data: [article("a"), article("b")] }), "data.*.parts.*.qas.*"],
    [JSON.stringify({ data: { a: article("a"), b: article("b") } }), "data.*.parts.*.qas"],
    [JSON.stringify([article("a"), article("b")]), "*.parts.*.qas.*"],
    [`${JSON.stringify(article("a"))}\n${JSON.stringify(article("b"))}\n`, "parts.*.qas.*"],
  ])("have their parents' fields: case %#", async (text, records) => {
    expect(await allCells(readTable(file("a.json", text), { ...nested, records }))).toEqual([...rows, ...rows]);
  });

  test("are suggested, and a wrong path says what is there", async () => {
    const path = file("a.json", JSON.stringify({ data: [article("a")] }));
    expect((await read(readTable(path, { columns: { a: "title" } }))).notices[0]).toContain('"data.*.parts.*.qas.*"');
    await expect(describeTable(path, { records: "data.*.part.*" })).rejects.toThrow(
      /"part", but there the JSON has the keys "id", "title", "parts"/,
    );
    await expect(describeTable(file("a.csv", "a,b\n"), { records: "data" })).rejects.toThrow(/--records is for JSON/);
  });
});

test("NaN and Infinity do no harm in a field that is not used, and are text in a string", async () => {
  const lines = ['{"en":"NaN","x":NaN}', '{"x":[-Infinity,Infinity],"en":"\\" NaN"}', '{"en":"a","en":7,"x":NaN}'];
  for (const text of [lines.join("\n"), `[${lines}]`]) {
    expect(await allCells(readTable(file("a.json", text), { columns: { en: "en" } }))).toEqual(["NaN", '" NaN', "7"]);
  }
});

describe("CSV", () => {
  test.each([
    ["pandas' index", ",en,de\n0,cat,Katze\n1,dog,Hund\n", undefined],
    ["R's write.table", '"en" "de"\n"1" "cat" "Katze"\n"2" "dog" "Hund"\n', /row's name/],
    ["R's named rows", '"en","de"\n"x","cat","Katze"\n"y","dog","Hund"\n', /row's name/],
    ["R's with no quotes", "en\tde\n1\tcat\tKatze\n2\tdog\tHund\n", /row's name/],
    ["nameless columns", "en,de,,\ncat,Katze,,\ndog,Hund, and more,\n", /columns with no name/],
  ])("with %s", async (_, text, notice) => {
    const { samples, notices } = await read(readTable(file("a.csv", text), { columns }));
    expect([samples, notices]).toEqual([[CAT, DOG], notice ? [expect.stringMatching(notice)] : []]);
  });

  test("a repeated header is left out, and one in another order is refused", async () => {
    const part = '\ufeff"en","de"\r\ncat,Katze\r\n';
    const { samples, dropped } = await read(readTable(file("a.csv", `${part}${part}en,de\ndog,Hund\n`), { columns }));
    expect([samples, dropped]).toEqual([[CAT, CAT, DOG], { "repeated header": 2 }]);
    const swapped = readTable(file("a.csv", "en,de\ncat,Katze\nde,en\nHund,dog\n"), { columns, onError: "skip" });
    await expect(read(swapped)).rejects.toThrow(/line 3: the header comes again with its columns in another order/);
  });

  test("backslashes escape quotes only where nothing else makes a row", async () => {
    const cellsOf = (rows: string) => allCells(readTable(file("a.csv", `en,de\n${rows}`), { columns }));
    expect(await cellsOf('"say \\"hi\\", \\\\o","5\\""\n')).toEqual(['say "hi", \\o', '5"']);
    expect(await cellsOf('"C:\\","a\\\\b ""x"""\n')).toEqual(["C:\\", 'a\\\\b "x"']);
    expect((await cellsOf(`${"a,b\n".repeat(600)}"a \\"late\\" one",b\n`)).at(-2)).toBe('a "late" one');
  });

  test("a stray quote does not swallow the rows up to an inch mark", async () => {
    const stray = (rows: number) =>
      file("a.csv", `en,de\nneg,"Never\n${"pos,Fine\n".repeat(rows)}pos,A screen of 24"\nneg,Last\n`);
    await expect(read(readTable(stray(4000), { columns }))).rejects.toThrow(/line 2: .* look like rows of their own/);
    const skipped = await read(readTable(stray(4000), { columns, onError: "skip" }));
    expect([skipped.samples.length, skipped.dropped]).toEqual([4002, { "unmatched quote": 1 }]);
    expect((await read(readTable(stray(4000), { columns, quoting: true }))).samples).toHaveLength(2);
    expect((await read(readTable(stray(1), { columns }))).notices).toEqual([expect.stringContaining("--no-quoting")]);
  });

  test("prose of many lines with a comma in each is one cell", async () => {
    for (const line of ["Roses are red, they say", "Roses are red,"]) {
      const poem = Array(8).fill(line).join("\n");
      const path = file("a.csv", `en,de\npos,"A title\n${poem}"\n"${poem}",pos\n`);
      const { samples, notices } = await read(readTable(path, { columns }));
      expect([samples.length, notices]).toEqual([2, []]);
    }
  });
});

test("1 and 1.0 are one class, and -1 is one too where the file names none", async () => {
  const path = file("a.csv", "en,de\n1.0,1\nb,1.00\nc,-1.0\nd,1.50\ne,v1.0\n");
  const { samples } = await read(readTable(path, { columns, label: "de" }));
  expect([samples[0].en, ...samples.map(({ de }) => de)]).toEqual(["1.0", "1", "1", "-1", "1.50", "v1.0"]);
});

test("a column that is empty throughout gets a warning", async () => {
  const noticesOf = async (rows: string) =>
    (await read(readTable(file("a.csv", `en,de\n${rows}`), { columns }))).notices;
  expect(await noticesOf("a,\nb, \n")).toEqual([expect.stringContaining('The column "de" is empty in every row.')]);
  expect(await noticesOf("a,\nb,x\n")).toEqual([]);
  expect(
    await readTable(file("a.csv", `en,de\n${`${"a".repeat(999)},\n`.repeat(1100)}`), { columns }).cuts(),
  ).toBeUndefined();
});

test("chat messages that are chosen by position get a warning if their roles differ", async () => {
  const chat = (...roles: (string | undefined)[]) =>
    JSON.stringify({ turns: roles.map((role) => ({ role, content: "hi" })) });
  const first = { columns: { text: "turns.0.content" } };
  const readChats = (...rows: string[]) => read(readTable(file("a.jsonl", rows.join("\n")), first));
  const warned = { notices: [expect.stringContaining('"turns.0.content" has the role "user" in some rows')] };
  expect(await readChats(chat("user", "assistant"), chat("user"))).toMatchObject({ notices: [] });
  expect(await readChats(chat("user"), chat("system", "user"))).toMatchObject(warned);
  expect(await readChats(chat("user"), chat(undefined))).toMatchObject({
    ...warned,
    samples: [{ text: "hi" }, { text: "hi" }],
  });
  expect(
    await read(readTable(fileURLToPath(new URL("parquet/pages-1.parquet", import.meta.url)), first)),
  ).toMatchObject(warned);
});

test("a Git LFS pointer is refused under any name", async () => {
  const pointer = `version https://git-lfs.github.com/spec/v1\noid sha256:${"ab".repeat(32)}\nsize 12\n`;
  await expect(read(readLines(file("a.txt", pointer)))).rejects.toThrow(/git lfs pull/);
  for (const name of ["a.csv", "a.jsonl.zst", "a.parquet", "a.arrow", "a.xlsx", "a.zip/b.csv", "a.tar.gz/b.csv"]) {
    const path = file(name.split("/")[0], pointer) + (name.includes("/") ? "/b.csv" : "");
    await expect(describeTable(path), name).rejects.toThrow(/git lfs pull/);
  }
});

test("the message about a missing column is short, however many there are", async () => {
  const record = Object.fromEntries(Array.from({ length: 5000 }, (_, n) => [`${"k".repeat(200)}${n}`, "x"]));
  const error = await read(readTable(file("a.jsonl", JSON.stringify(record)), { columns })).catch((error) => error);
  expect(error.message).toMatch(/^.{100,900} and 4,993 more\.$/);
});
