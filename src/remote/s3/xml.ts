// S3's answers, which are XML with neither attributes nor mixed content that matter.
import { SaxesParser } from "@rubensworks/saxes";

export class Element {
  text = "";
  readonly children: Element[] = [];

  constructor(readonly name: string) {}

  all(name: string): Element[] {
    return this.children.filter((child) => child.name === name);
  }

  /** The text of the first child of this name. */
  get(name: string): string | undefined {
    return this.children.find((child) => child.name === name)?.text;
  }
}

/** The root element, or undefined if the text is not XML. */
export function parseXml(text: string): Element | undefined {
  const open = [new Element("")];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name }) => {
    const element = new Element(name);
    open.at(-1)!.children.push(element);
    open.push(element);
  });
  parser.on("text", (part) => {
    open.at(-1)!.text += part;
  });
  parser.on("closetag", () => open.pop());
  try {
    // A slow operation sends spaces first, to keep the connection open.
    parser.write(text.trimStart()).close();
    return open[0].children[0];
  } catch {
    return undefined;
  }
}
