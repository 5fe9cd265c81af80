// The way to a server: through its proxy, or to whichever of its addresses answers first.
import dns, { type LookupAddress } from "node:dns";
import { once } from "node:events";
import net, { type Socket } from "node:net";
import type { Dispatcher, buildConnector } from "undici";
import { staggeredRace } from "../../support/staggered-race.js";
import { proxyFor } from "./proxy.js";

/** The head start of each address over the next, as RFC 8305 recommends. */
const ADDRESS_DELAY_MS = 250;
/** undici connects to a proxy by itself, and drops an address after this long to try the next. */
const PROXY_ADDRESS_TIMEOUT_MS = 5_000;
const KEEP_ALIVE_DELAY_MS = 60_000;

export interface ConnectOptions {
  verifySsl: boolean;
  /** Closes every socket. Destroying the dispatcher does not close one that is still connecting. */
  signal: AbortSignal;
}

/** A dispatcher for the origin of `url`. It has no time limits: the caller does the timing, and destroys it. */
export async function openDispatcher(url: URL, { verifySsl, signal }: ConnectOptions): Promise<Dispatcher> {
  const undici = await import("undici");
  const limits = { headersTimeout: 0, bodyTimeout: 0 };
  const socket = { signal, timeout: 0, ...(verifySsl ? {} : { rejectUnauthorized: false }) };
  const proxy = proxyFor(url);
  if (proxy === undefined) {
    return new undici.Agent({ ...limits, connect: racingConnector(undici.buildConnector(socket), signal) });
  }
  return new undici.ProxyAgent({
    ...limits,
    uri: proxy,
    // Many proxies allow CONNECT to port 443 only.
    proxyTunnel: false,
    requestTls: socket,
    proxyTls: { ...socket, autoSelectFamilyAttemptTimeout: PROXY_ADDRESS_TIMEOUT_MS },
  });
}

function racingConnector(startTls: buildConnector.connector, signal: AbortSignal): buildConnector.connector {
  return (target, callback) => {
    const isTls = target.protocol === "https:";
    const port = Number(target.port) || (isTls ? 443 : 80);
    connectToAnyAddress(target.hostname, port, signal)
      .then((socket) => (isTls ? startTls({ ...target, httpSocket: socket }, callback) : callback(null, socket)))
      .catch((error: Error) => callback(error, null));
  };
}

/**
 * Node drops an address that has not answered in 250 ms, so on a slow link it can reach only the last one, which is
 * often an IPv6 address with no route. Here an address stays in the race when the next one joins.
 */
async function connectToAnyAddress(host: string, port: number, signal: AbortSignal): Promise<Socket> {
  const addresses = await dns.promises.lookup(host, { all: true });
  signal.throwIfAborted();
  const sockets: Socket[] = [];
  const attempts = alternatingFamilies(addresses).map(({ address }) => async () => {
    signal.throwIfAborted();
    const socket = net.connect({ host: address, port, signal, noDelay: true });
    sockets.push(socket.setKeepAlive(true, KEEP_ALIVE_DELAY_MS).on("error", () => {}));
    await once(socket, "connect");
    return socket;
  });
  const outcome = await staggeredRace(attempts, ADDRESS_DELAY_MS);
  if ("errors" in outcome) throw outcome.errors[0];
  for (const socket of sockets) if (socket !== outcome.winner) socket.destroy();
  return outcome.winner;
}

/** The resolver's order, but with IPv6 and IPv4 in turn, so that a broken family delays the other only once. */
function alternatingFamilies(addresses: LookupAddress[]): LookupAddress[] {
  const preferred = addresses.filter(({ family }) => family === addresses[0].family);
  const others = addresses.filter(({ family }) => family !== addresses[0].family);
  return addresses.flatMap((_, index) => [preferred[index], others[index]]).filter((each) => each !== undefined);
}
