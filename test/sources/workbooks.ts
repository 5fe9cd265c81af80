import { zip } from "../archives.js";

const MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/** A string, a number, or a cell's attributes and content as XML. */
export type Cell = string | number | null | { attributes: string; xml: string };

function cellXml(cell: Cell, place: string) {
  if (cell === null) return "";
  if (typeof cell === "number") return `<c r="${place}"><v>${cell}</v></c>`;
  if (typeof cell === "object") return `<c r="${place}" ${cell.attributes}>${cell.xml}</c>`;
  const text = cell.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return `<c r="${place}" t="inlineStr"><is><t xml:space="preserve">${text}</t></is></c>`;
}

function sheetXml(rows: Cell[][] | string) {
  const rowXml = (row: Cell[], index: number) =>
    `<row r="${index + 1}">${row.map((cell, column) => cellXml(cell, `${"ABCDEF"[column]}${index + 1}`)).join("")}</row>`;
  return `<worksheet xmlns="${MAIN}"><sheetData>${typeof rows === "string" ? rows : rows.map(rowXml).join("")}</sheetData></worksheet>`;
}

/** An .xlsx file. A sheet is its rows, or their XML. The style 1 is a date. */
export function workbook(sheets: Record<string, Cell[][] | string>, sharedStrings = "", method = 8) {
  const names = Object.keys(sheets);
  const relation = (id: string, type: string, target: string) =>
    `<Relationship Id="${id}" Type="${RELATIONS}/${type}" Target="${target}"/>`;
  const listed = names.map((name, n) => `<sheet name="${name}" sheetId="${n + 1}" r:id="s${n}"/>`);
  const relations = [
    ...names.map((_, n) => relation(`s${n}`, "worksheet", `worksheets/sheet${n + 1}.xml`)),
    relation("strings", "sharedStrings", "sharedStrings.xml"),
    relation("styles", "styles", "styles.xml"),
  ];
  return zip(
    {
      "xl/workbook.xml": `<workbook xmlns="${MAIN}" xmlns:r="${RELATIONS}"><sheets>${listed.join("")}</sheets></workbook>`,
      "xl/_rels/workbook.xml.rels": `<Relationships>${relations.join("")}</Relationships>`,
      "xl/sharedStrings.xml": `<sst xmlns="${MAIN}">${sharedStrings}</sst>`,
      "xl/styles.xml": `<styleSheet xmlns="${MAIN}"><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>`,
      ...Object.fromEntries(names.map((name, n) => [`xl/worksheets/sheet${n + 1}.xml`, sheetXml(sheets[name])])),
    },
    { method },
  );
}
