// Connections that outlive a request, for callers that make many. Each serves one request at a time.
import { setMaxListeners } from "node:events";
import type { Dispatcher } from "undici";
import { openDispatcher } from "./connect.js";
import { proxyFor } from "./proxy.js";

export class ConnectionPool {
  private readonly idle = new Map<string, { dispatcher: Dispatcher; closing: AbortController }[]>();

  /** The connection is closed if `signal` aborts before it is given back. */
  async take(url: URL, signal: AbortSignal): Promise<{ dispatcher: Dispatcher; giveBack(): void }> {
    const route = `${url.origin} ${proxyFor(url)}`;
    if (!this.idle.has(route)) this.idle.set(route, []);
    const idle = this.idle.get(route)!;
    const connection = idle.pop() ?? (await this.open(url));
    const close = (): void => {
      connection.closing.abort();
      void connection.dispatcher.destroy();
    };
    signal.addEventListener("abort", close);
    const giveBack = (): void => {
      signal.removeEventListener("abort", close);
      if (!connection.closing.signal.aborted) idle.push(connection);
    };
    return { dispatcher: connection.dispatcher, giveBack };
  }

  private async open(url: URL): Promise<{ dispatcher: Dispatcher; closing: AbortController }> {
    const closing = new AbortController();
    setMaxListeners(0, closing.signal);
    return { dispatcher: await openDispatcher(url, { verifySsl: true, signal: closing.signal }), closing };
  }
}
