// One book's catalogue record: RDF/XML in, features out.
import { DataFactory, type NamedNode, type Quad, Store } from "n3";
import { RdfXmlParser } from "rdfxml-streaming-parser";
import { InputError, UsageError, errorMessage } from "../support/errors.js";
import { showValue } from "../support/format.js";
import { type MetadataExtractor, NAMESPACES } from "./extractors.js";

export interface BookRecord {
  id: number;
  store: Store;
  book: NamedNode;
}

/** Counts open elements, because the library reports no error for XML that is cut short or has a bare `&`. */
class RecordParser extends RdfXmlParser {
  openElements = 0;

  protected override onTag(tag: Parameters<RdfXmlParser["onTag"]>[0]): void {
    this.openElements++;
    super.onTag(tag);
  }

  protected override onCloseTag(): void {
    this.openElements--;
    super.onCloseTag();
  }
}

/** Throws an InputError that names `file` if this is not the whole record of one book. */
export async function parseRecord(xml: string, file: string): Promise<BookRecord> {
  const refuse = (problem: string): InputError => new InputError({ file }, `not a catalogue record: ${problem}`);
  // Authors' web pages are typed by hand, and some are not valid IRIs.
  const parser = new RecordParser({
    dataFactory: DataFactory,
    baseIRI: "http://www.gutenberg.org/",
    validateUri: false,
  });
  const store = new Store();
  try {
    await new Promise((resolve, reject) => {
      parser
        .on("data", (quad: Quad) => store.addQuad(quad))
        .on("error", reject)
        .on("end", resolve)
        .end(xml.trimStart());
    });
  } catch (error) {
    throw refuse(errorMessage(error));
  }
  if (parser.openElements > 0) throw refuse("its XML breaks off.");
  const books = store.getSubjects(`${NAMESPACES.rdf}type`, `${NAMESPACES.pgterms}ebook`, null);
  if (books.length !== 1) throw refuse(`it describes ${books.length} books, where one is expected.`);
  const id = /\/ebooks\/(\d{1,9})$/.exec(books[0].value)?.[1];
  if (id === undefined) throw refuse(`${showValue(books[0].value)} has no book number.`);
  return { id: Number(id), store, book: books[0] as NamedNode };
}

/** A feature's distinct values, sorted, because the order within a record changes from one export to the next. */
export function extractValues(extractor: MetadataExtractor, { id, store, book }: BookRecord): string[] {
  const result = extractor.extract(store, book);
  const values = typeof result === "object" && result?.[Symbol.iterator] ? [...result] : undefined;
  if (!values?.every((value) => typeof value === "string")) {
    throw new UsageError(
      `The extractor of "${extractor.feature}" must return a list of strings, ` +
        `but gave ${showValue(values ?? result)} for book ${id}.`,
    );
  }
  // XML cannot hold these two controls, so the index is free to use them as separators.
  // eslint-disable-next-line no-control-regex
  const tidied = values.map((value) => value.replace(/\r\n?/g, "\n").replace(/[\x1e\x1f]/g, " "));
  return [...new Set(tidied)].filter(Boolean).sort();
}
