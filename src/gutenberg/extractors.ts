import type { NamedNode, Store, Term } from "n3";
import { UsageError } from "../support/errors.js";
import { showValue } from "../support/format.js";
import { didYouMean } from "../support/suggest.js";

export const NAMESPACES = {
  dcterms: "http://purl.org/dc/terms/",
  marcrel: "http://id.loc.gov/vocabulary/relators/",
  pgterms: "http://www.gutenberg.org/2009/pgterms/",
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
};

/**
 * Reads one feature from a book's catalogue record. Pass instances in the `extractors` option.
 *
 * ```ts
 * class Translator extends MetadataExtractor {
 *   feature = "translator";
 *   extract(store: Store, book: NamedNode) {
 *     return this.follow(store, book, "marcrel:trl", "pgterms:name");
 *   }
 * }
 * ```
 */
export abstract class MetadataExtractor {
  /** The name by which `getMetadata` and `getEtexts` know the feature. */
  abstract readonly feature: string;

  /** The feature's values. `store` holds one record, and `book` is the book's node in it. */
  abstract extract(store: Store, book: NamedNode): Iterable<string>;

  /**
   * The values at the end of a chain of predicates. Each is a whole IRI, or begins with `dcterms:`, `marcrel:`,
   * `pgterms:` or `rdf:`.
   */
  protected follow(store: Store, from: Term, ...predicates: string[]): string[] {
    let nodes = [from];
    for (const predicate of predicates) {
      const iri = predicate.replace(/^(dcterms|marcrel|pgterms|rdf):/, (_, name: "rdf") => NAMESPACES[name]);
      nodes = nodes.flatMap((node) => store.getObjects(node, iri, null));
    }
    return nodes.map((node) => node.value);
  }
}

const PATHS = {
  title: ["dcterms:title"],
  author: ["dcterms:creator", "pgterms:name"],
  language: ["dcterms:language", "rdf:value"],
  subject: ["dcterms:subject", "rdf:value"],
  rights: ["dcterms:rights"],
  type: ["dcterms:type", "rdf:value"],
  bookshelf: ["pgterms:bookshelf", "rdf:value"],
  issued: ["dcterms:issued"],
  formaturi: ["dcterms:hasFormat"],
};

/** A built-in feature, or the name of one that a {@link MetadataExtractor} adds. */
export type MetadataFeature = keyof typeof PATHS | (string & {});

class PathExtractor extends MetadataExtractor {
  constructor(
    readonly feature: string,
    readonly path: string[],
  ) {
    super();
  }

  extract(store: Store, book: NamedNode): string[] {
    return this.follow(store, book, ...this.path);
  }
}

/** The built-in extractors and the user's, by feature. The user's come first, as a release may add features. */
export function allExtractors(added: readonly MetadataExtractor[] = []): Map<string, MetadataExtractor> {
  const all = new Map<string, MetadataExtractor>();
  for (const [feature, path] of Object.entries(PATHS)) all.set(feature, new PathExtractor(feature, path));
  for (const extractor of added) {
    if (typeof extractor?.feature !== "string" || !extractor.feature || typeof extractor.extract !== "function") {
      throw new UsageError(
        "`extractors` takes instances of MetadataExtractor that have a `feature` name and an `extract` method, " +
          `such as [new Translator()], not ${showValue(extractor)}.`,
      );
    }
    if (added.filter((other) => other?.feature === extractor.feature).length > 1) {
      throw new UsageError(`Two extractors have the feature "${extractor.feature}". Give one another name.`);
    }
    all.set(extractor.feature, extractor);
  }
  return all;
}

export function unknownFeature(feature: string, known: string[], wayOut: string): UsageError {
  const advice = didYouMean(String(feature), known) || ` The features are ${known.join(", ")}. ${wayOut}`;
  return new UsageError(`There is no feature ${showValue(feature)}.${advice}`);
}
