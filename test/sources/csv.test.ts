import { writeFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { trimWhiteSpace } from "../../encoders/core/white-space.js";
import { INCOMPLETE, RowScanner } from "../../src/sources/tables/csv/scanner.js";
import { describeTable, readTable } from "../../src/sources/tables/table.js";
import { collect } from "../scratch.js";
import { allCells, bytes, file, read } from "./helpers.js";

const columns = { a: "a", b: "b" };
const positions = { a: 0, b: 1 };
const rows = (samples: object[]) => samples.map(Object.values);
const quote = (text: string) => `"${text.replaceAll('"', '""')}"`;

test("cells equal those of csv-parse", async () => {
  const path = file("a.csv", "");
  const cell = fc.tuple(fc.string({ unit: fc.constantFrom(...'ab é😀,;\t"\n\\'), maxLength: 6 }), fc.boolean());
  const table = fc.array(fc.tuple(cell, cell, cell), { maxLength: 8 });
  await fc.assert(
    fc.asyncProperty(
      table,
      fc.constantFrom(",", ";"),
      fc.constantFrom("\n", "\r\n", "\r"),
      async (table, delimiter, end) => {
        const write = ([text, always]: [string, boolean]) =>
          always || /["\n]/.test(text) || text.includes(delimiter) ? quote(text) : text;
        const text = [["a", "b", "c"], ...table.map((row) => row.map(write))]
          .map((row) => row.join(delimiter))
          .join(end);
        writeFileSync(path, text);
        const expected = parse(text, { delimiter, from: 2 }).map((row) => row.map(trimWhiteSpace));
        const samples = await collect(readTable(path, { columns: { a: "a", b: "b", c: "c" } }));
        expect(rows(samples)).toEqual(expected.filter((row) => row.some(Boolean)));
      },
    ),
    { numRuns: 300 },
  );
});

test("a row reads the same wherever the bytes at hand end", () => {
  const text = fc.string({ unit: fc.constantFrom(...'a ,\t""\n\r'), minLength: 1, maxLength: 14 });
  const dialect = fc.record({
    delimiter: fc.constantFrom(9, 44),
    quoting: fc.constantFrom("all", "needed"),
    endsAtReturn: fc.boolean(),
  });
  fc.assert(
    fc.property(text, dialect, (text, dialect) => {
      const scan = (part: Buffer, isLast: boolean) => {
        const scanner = new RowScanner(dialect, 2);
        const end = scanner.scan(part, 0, isLast);
        return end === INCOMPLETE ? undefined : [end, scanner.texts(part), scanner.lines, scanner.hasBadQuote];
      };
      const whole = scan(bytes(text), true);
      for (let cut = 1; cut <= text.length; cut++)
        expect(scan(bytes(text.slice(0, cut)), false) ?? whole).toEqual(whole);
    }),
    { numRuns: 1500 },
  );
});

test("rows may straddle chunks and be longer than one, and lines are counted throughout", async () => {
  const table = Array.from({ length: 9000 }, (_, n) => [`${n} "é"\n${"x".repeat(n === 5000 ? 3e6 : 200)}`, `${n}`]);
  const text = `a,b\r\n${table.map(([a, b]) => `${quote(a)},${b}\r\n`).join("")}`;
  expect((await allCells(readTable(file("a.csv", text), { columns }))).join() === table.join()).toBe(true);
  await expect(collect(readTable(file("a.csv", `${text}alone`), { columns }))).rejects.toThrow(/line 18002: /);
});

test("a column may be taken twice, and an empty cell is an empty text", async () => {
  const source = readTable(file("a.csv", 'a,b\n"x ""y""",\n'), { columns: { one: "a", two: "a", three: "b" } });
  expect(rows(await collect(source))).toEqual([['x "y"', 'x "y"', ""]]);
});

test("several files may order their columns differently, or be empty", async () => {
  const paths = [file("1.csv", "a,b\n1,2\n"), file("2.csv", ""), file("3.csv", "a,b"), file("4.tsv", "B\tA\n4\t3\n")];
  expect(await read(readTable(paths, { columns }))).toMatchObject({
    samples: [
      { a: "1", b: "2" },
      { a: "3", b: "4" },
    ],
    paths,
  });
});

test("a single column keeps its commas", async () => {
  const path = file("a.csv", 'text\nOne, two\n"Three, four"\nFive, six\nSeven, eight\n');
  const samples = await collect(readTable(path, { columns: { text: "text" } }));
  expect(rows(samples).flat()).toEqual(["One, two", "Three, four", "Five, six", "Seven, eight"]);
  expect((await describeTable(path)).columns).toEqual(["text"]);
});

describe("quotes in TSV", () => {
  test.each([
    [
      '"Open\tx\nnext\ty\n',
      [
        ['"Open', "x"],
        ["next", "y"],
      ],
    ],
    [
      '"Open\tx\nclose"\ty\n',
      [
        ['"Open', "x"],
        ['close"', "y"],
      ],
    ],
    [
      'x\t"Open\ny\tclose"\n',
      [
        ["x", '"Open'],
        ["y", 'close"'],
      ],
    ],
    [
      'x\ty\n"Open\tclose"\n',
      [
        ["x", "y"],
        ['"Open', 'close"'],
      ],
    ],
    [
      '"Hi," he said.\t"Hallo"\nx\ty\n',
      [
        ['"Hi," he said.', '"Hallo"'],
        ["x", "y"],
      ],
    ],
    [
      '"Say ""hi"""\t"one, two"\nx\t"a\tb"\n',
      [
        ['Say "hi"', "one, two"],
        ["x", "a\tb"],
      ],
    ],
  ])("%j", async (body, expected) => {
    expect(rows(await collect(readTable(file("a.tsv", `a\tb\n${body}`), { columns })))).toEqual(expected);
    const headless = readTable(file("a.tsv", body), { columns: positions, header: false });
    expect(rows(await collect(headless))).toEqual(expected);
  });

  test("the guess is told, and the option overrides it", async () => {
    const path = file("a.tsv", 'a\tb\n"Yes"\tx\nNo\ty\n');
    expect((await read(readTable(path, { columns }))).notices).toEqual([
      expect.stringMatching(/^a.tsv .* kept as text/),
    ]);
    expect((await collect(readTable(path, { columns, quoting: true })))[0].a).toBe("Yes");
    expect((await collect(readTable(file("a.csv", 'a,b\n"x,"y"'), { columns, quoting: false })))[0]).toEqual({
      a: '"x',
      b: '"y"',
    });
  });

  test("an open quote that the limit cannot hold is text too", async () => {
    const path = file("a.tsv", `a\tb\n"Open\tx\n${`${"y".repeat(90)}\tz\n`.repeat(30_000)}`);
    const { samples } = await read(readTable(path, { columns }), { maxSampleBytes: 1000 });
    expect([samples[0], samples.length]).toEqual([{ a: '"Open', b: "x" }, 30_001]);
  });

  test("lines whose quotes chain are still rows", async () => {
    const path = file("a.tsv", `a\tb\n${'x"\t"y\n'.repeat(50_000)}`);
    expect(new Set(rows(await collect(readTable(path, { columns }))).map(String))).toEqual(new Set(['x","y']));
  });
});

describe("the header", () => {
  const SENTENCES = "The cat sleeps.\tDie Katze schläft.\nWe are late.\tWir sind spät dran.\n";
  test.each([
    [true, `English\tGerman\n${SENTENCES}`],
    [true, `en\tde\n${SENTENCES}`],
    [true, `Source text\tTarget text\n${SENTENCES}`],
    [true, `plain\tfancy\n${SENTENCES}`],
    [true, `0\t1\n${SENTENCES}`],
    [true, "inputs\ttargets\ncat\tKatze\n"],
    [true, "Utterance\tStars\nfine\t4\nbad\t1\n"],
    [true, "text\tlabel\n"],
    [false, SENTENCES],
    [false, `Go.\tGeh.\n${SENTENCES}`],
    [false, `Hello\tHallo\n${SENTENCES}`],
    [false, `good morning\tguten Morgen\n${SENTENCES}`],
    [false, "cat\tKatze\ndog\tHund\n"],
    [false, "great\tpos\nnot so good at all\tneg\nwhat a fine film\tpos\n"],
    [false, "great\t1\nnot so good at all\t0\n"],
    [false, "source 1\ttarget 1\nsource 2\ttarget 2\n"],
    [false, `no partner\t\n${SENTENCES}`],
  ])("is there: %s, in %j", async (hasHeader, text) => {
    const path = file("a.tsv", text);
    const description = await describeTable(path);
    expect(description).toEqual({
      format: "tsv",
      hasHeader,
      columns: hasHeader ? text.split("\n")[0].split("\t") : ["0", "1"],
    });
    const lines = text.split("\n").length - 1;
    const { samples, notices } = await read(readTable(path, { columns: positions }));
    expect(samples).toHaveLength(lines - Number(hasHeader));
    expect(notices).toEqual([
      expect.stringContaining(`a.tsv seems to have ${hasHeader ? "a" : "no"} header, so line 1 (`),
    ]);
    const [a, b] = description.columns;
    expect(await collect(readTable(path, { columns: { a, b } }))).toEqual(samples);

    const overridden = await read(readTable(path, { columns: positions, header: !hasHeader }));
    if (!text.startsWith("no partner"))
      expect([overridden.samples.length, overridden.notices]).toEqual([lines - Number(!hasHeader), []]);
  });

  test("is found below a title, whatever its names", async () => {
    const path = file("a.tsv", `My phrases\nModern\tShakespeare\n${SENTENCES}`);
    expect((await describeTable(path)).columns).toEqual(["Modern", "Shakespeare"]);
  });

  test("a title is told", async () => {
    const { notices } = await read(readTable(file("a.csv", "Title\n\na,b\n1,2\n"), { columns }));
    expect(notices).toEqual(["a.csv has 1 row above the header on line 3, taken as a title."]);
  });
});

describe("broken tables", () => {
  test.each([
    ["1,2,3", /the row has 3 cells, but the header has 2/, "ragged row"],
    ["1,2,", /the row has 3 cells/, "ragged row"],
    ["alone", /the row has 1 cell, but/, "ragged row"],
    ['"open,2', /a cell starts with a quote/, "unmatched quote"],
    ['"say "hi"",2', /a cell starts with a quote/, "unmatched quote"],
    [bytes("1,", 0xff), /the byte 0xFF after "1,"/, "invalid bytes"],
    [`1,${"x".repeat(200)}`, /longer than the limit of 100 bytes/, "over the sample size limit"],
    [`1,${"x".repeat(3e6)}`, /longer than the limit of 100 bytes/, "over the sample size limit"],
  ])("case %# names its line, or is skipped and counted", async (row, message, reason) => {
    const path = file("a.csv", bytes('a,b\n"é\né",x\n', row, '\ny,"z"\n'));
    const source = readTable(path, { columns });
    await expect(read(source, { maxSampleBytes: 100 })).rejects.toMatchObject({
      file: path,
      line: 4,
      message: expect.stringMatching(message),
    });
    const { samples, dropped } = await read(source, { maxSampleBytes: 100, onError: "skip" });
    expect([rows(samples), dropped]).toEqual([
      [
        ["é\né", "x"],
        ["y", "z"],
      ],
      { [reason]: 1 },
    ]);
  });

  test("a header is not taken for a title because most rows are ragged", async () => {
    const path = file("a.csv", "inputs,targets\n1,2,3\n4,5,6\n7,8,9\n");
    await expect(collect(readTable(path, { columns: positions }))).rejects.toThrow(/line 2: the row has 3 cells/);
  });

  test("a missing column lists those that exist", async () => {
    const path = file("a.csv", "Title\nenglish;german\nx;y\n");
    await expect(collect(readTable(path, { columns: { a: "english", b: "germna" }, onError: "skip" }))).rejects.toThrow(
      `${path}: there is no column "germna". Its columns are "english", "german". Did you mean german?`,
    );
    await expect(collect(readTable(path, { columns: { a: 2 } }))).rejects.toThrow(/no column at position 2/);
    await expect(collect(readTable(file("a.csv", "a,a,b\n1,2,3"), { columns }))).rejects.toThrow(/positions 0 and 1/);
    await expect(describeTable(file("a.csv", "\n\n"))).rejects.toThrow(/no examples/);
  });

  test("options that make no sense are refused", async () => {
    expect(() => readTable("a.csv", {} as never)).toThrow(/needs `columns`/);
    expect(() => readTable("a.csv", { columns: { a: -1 } })).toThrow(/needs `columns`/);
    expect(() => readTable("a.csv", { columns, format: "ods" as never })).toThrow(/one of csv, tsv/);
    await expect(collect(readTable(file("a.csv", "a"), { columns, delimiter: "::" }))).rejects.toThrow(
      /one ASCII character/,
    );
  });
});
