import { expect, test } from "vitest";
import { formatOf } from "../../src/sources/files/find-files.js";
import { describeTable, readTable } from "../../src/sources/tables/table.js";
import { allCells, bytes, file, read } from "./helpers.js";
import { workbook, type Cell } from "./workbooks.js";

const columns = { a: "a", b: "b" };
const SHEETS = {
  Empty: [],
  Pairs: [["My pairs"], [], ["a", "b"], ['say "hi",\nthen go', " x "], [], ["only", null]],
  More: [
    ["a", "b"],
    ["1", "2"],
  ],
};

test("the first sheet with cells is read below its title, and the others are named", async () => {
  const path = file("a.xlsx", workbook(SHEETS));
  expect(await describeTable(path, { columns })).toEqual({ format: "xlsx", columns: ["a", "b"], hasHeader: true });
  const { samples, notices } = await read(readTable(path, { columns }));
  expect(samples).toEqual([
    { a: 'say "hi",\nthen go', b: "x" },
    { a: "only", b: "" },
  ]);
  expect(notices[0]).toBe('a.xlsx has 2 sheets, and "Pairs" was read. For another, pass --sheet: "More".');
  expect(formatOf(file("data", workbook(SHEETS)))).toBe("xlsx");
});

test("a sheet is chosen by its name, and only in a spreadsheet", async () => {
  const path = file("a.xlsx", workbook(SHEETS));
  expect(await read(readTable(path, { columns, sheet: "more" }))).toMatchObject({
    samples: [{ a: "1", b: "2" }],
    notices: [],
  });
  await expect(describeTable(path, { sheet: "x" })).rejects.toThrow(
    'no sheet "x". Its sheets are "Empty", "Pairs", "More".',
  );
  await expect(describeTable(file("a.csv", "a,b\n"), { sheet: "x" })).rejects.toThrow(/--sheet is for .xlsx files/);
});

test("a cover sheet, and a sheet without the wanted columns, are passed over", async () => {
  const path = file(
    "a.xlsx",
    workbook({
      Cover: [["Exported today"]],
      Other: [
        ["x", "y"],
        [1, 2],
      ],
      More: SHEETS.More,
    }),
  );
  expect((await describeTable(path)).columns).toEqual(["x", "y"]);
  expect(await allCells(readTable(path, { columns }))).toEqual(["1", "2"]);
});

test("an error names the sheet's row", async () => {
  const source = readTable(file("a.xlsx", workbook(SHEETS)), { columns, label: "b" });
  await expect(read(source)).rejects.toThrow(/line 6: the label is empty/);
});

test.each<[Cell, string]>([
  [12, "12"],
  [{ attributes: "", xml: "<v>0.10000000000000001</v>" }, "0.1"],
  [{ attributes: "", xml: "<v>12345678901234567</v>" }, "12345678901234567"],
  [{ attributes: 't="b"', xml: "<v>1</v>" }, "true"],
  [{ attributes: 's="1"', xml: "<v>43890</v>" }, "2020-02-29"],
  [{ attributes: 's="1"', xml: "<v>43890.5</v>" }, "2020-02-29T12:00:00"],
  [{ attributes: 't="str"', xml: "<f>UPPER(A1)</f><v>A &amp; B</v>" }, "A & B"],
  [{ attributes: 't="s"', xml: "<v>0</v>" }, "bold and 東京"],
  [{ attributes: 't="inlineStr"', xml: "<is><r><t>one </t></r><r><t>two</t></r></is>" }, "one two"],
  ["one_x000D_\ntwo _x005F_x000D_", "one\ntwo _x000D_"],
])("the cell %j is %j", async (cell, text) => {
  const shared =
    '<si><r><rPr><b/></rPr><t>bold</t></r><r><t xml:space="preserve"> and 東京</t></r><rPh><t>とう</t></rPh></si>';
  const path = file(
    "a.xlsx",
    workbook(
      {
        One: [
          ["a", "b"],
          ["x", cell],
        ],
      },
      shared,
    ),
  );
  expect(await allCells(readTable(path, { columns }))).toEqual(["x", text]);
});

test("a cell that shows an error gets a notice, and a changed byte is refused", async () => {
  const content = workbook(
    {
      One: [
        ["a", "b"],
        ["text", { attributes: 't="e"', xml: "<v>#NAME?</v>" }],
      ],
    },
    "",
    0,
  );
  expect((await read(readTable(file("a.xlsx", content), { columns }))).notices).toEqual([
    expect.stringContaining("#NAME?"),
  ]);
  content[content.indexOf(">text<") + 1]++;
  await expect(describeTable(file("a.xlsx", content))).rejects.toThrow(/checksum/);
});

test("what is no spreadsheet, or too large a one, is refused at once", async () => {
  await expect(describeTable(file("a.xlsx", bytes(0xd0, 0xcf, 0x11, 0xe0)))).rejects.toThrow(/or it has a password/);
  const large = workbook(SHEETS);
  large.writeUInt32LE(5e8, large.indexOf("PK\x01\x02", 0, "latin1") + 24);
  await expect(describeTable(file("a.xlsx", large))).rejects.toThrow(/over the limit of 400.0 MB/);
  const sparse = workbook({ One: '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>' });
  await expect(describeTable(file("a.xlsx", sparse))).rejects.toThrow(/over the limit of 50,000,000 cells/);
});
