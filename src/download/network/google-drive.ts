// For a file that is too large for its virus scan, Google Drive sends a page with a form, "Download anyway".
import type { HttpResponse } from "./http.js";

/** The page has a few kilobytes. */
const LONGEST_PAGE_BYTES = 2 ** 16;
const FORM = /<form\b([^>]*\bid="download-form"[^>]*)>([^]*?)<\/form>/i;
const DOWNLOAD_ORIGIN = "https://drive.usercontent.google.com";

/** The URL that Drive's form leads to, if the answer is that page. Otherwise the answer, with all of its body. */
export async function confirmationIn(response: HttpResponse): Promise<URL | HttpResponse> {
  const { status, header, url } = response;
  const isPage = /^text\/html/i.test(header("content-type") ?? "") && header("content-disposition") === undefined;
  if (status !== 200 || !isPage || !url.searchParams.has("id")) return response;

  const chunks = response.body[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < LONGEST_PAGE_BYTES) {
    const next = await chunks.next();
    if (next.done) break;
    start = Buffer.concat([start, next.value]);
  }
  async function* body(): AsyncGenerator<Buffer> {
    yield start;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return formTarget(start.toString(), url) ?? { ...response, body: body() };
}

function formTarget(html: string, page: URL): URL | undefined {
  const [, form, fields] = FORM.exec(html) ?? [];
  const action = form && attribute(form, "action");
  if (!action || !URL.canParse(action, page.href)) return undefined;
  const target = new URL(action, page);
  for (const [input] of fields.matchAll(/<input\b[^>]*>/gi)) {
    const name = attribute(input, "name");
    if (name && attribute(input, "type") === "hidden") target.searchParams.set(name, attribute(input, "value") ?? "");
  }
  const isSameFile = target.searchParams.get("id") === page.searchParams.get("id");
  const isConfirmation = isSameFile && target.searchParams.has("confirm");
  return isConfirmation && [page.origin, DOWNLOAD_ORIGIN].includes(target.origin) ? target : undefined;
}

function attribute(tag: string, name: string): string | undefined {
  return new RegExp(`\\s${name}="([^"]*)"`, "i").exec(tag)?.[1].replaceAll("&amp;", "&");
}
