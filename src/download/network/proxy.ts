// Which proxy the environment names for a URL. The variables are read as curl reads them.
import { BlockList, isIP } from "node:net";
import { UsageError } from "../../support/errors.js";

/** Each counts in lower case, and otherwise in upper case. */
export const PROXY_VARIABLES = ["http_proxy", "https_proxy", "all_proxy", "no_proxy"] as const;

type ProxyVariable = (typeof PROXY_VARIABLES)[number];

/** The proxy's URL, or undefined if `url` is to be reached directly. */
export function proxyFor(url: URL): string | undefined {
  const proxy =
    url.protocol === "https:"
      ? proxyFrom("https_proxy", "all_proxy", "http_proxy")
      : proxyFrom("http_proxy", "all_proxy");
  const exceptions = firstSet("no_proxy")?.value.split(/[,\s]+/) ?? [];
  return exceptions.some((exception) => covers(exception, url)) ? undefined : proxy;
}

function firstSet(...variables: ProxyVariable[]): { name: string; value: string } | undefined {
  return variables
    .flatMap((lower) => [lower, lower.toUpperCase()])
    .map((name) => ({ name, value: process.env[name]?.trim() ?? "" }))
    .find(({ value }) => value !== "");
}

function proxyFrom(...variables: ProxyVariable[]): string | undefined {
  const found = firstSet(...variables);
  if (!found) return undefined;
  const { name, value } = found;
  const proxy = value.includes("://") ? value.replace(/^socks5h:/i, "socks5:") : `http://${value}`;
  if (URL.canParse(proxy) && /^(https?|socks5?):/i.test(proxy)) return proxy;
  throw new UsageError(
    `The variable ${name} is not a proxy's address. Give it the form http://host:port, or unset it.`,
  );
}

/** Whether an entry of `no_proxy` covers `url`. It is `*`, a domain, an address or a CIDR range, perhaps with a port. */
function covers(exception: string, url: URL): boolean {
  if (exception === "*") return true;
  // The colons of an IPv6 address without brackets do not start a port.
  const [, hosts = exception, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(exception) ?? [];
  const urlPort = url.port || (url.protocol === "https:" ? "443" : "80");
  if (port !== undefined && Number(port) !== Number(urlPort)) return false;
  const host = plainHost(url.hostname);
  if (isIP(host)) return isInRange(host, plainHost(hosts));
  const domain = plainHost(hosts).replace(/^\*?\./, "");
  return host === domain || host.endsWith(`.${domain}`);
}

function plainHost(host: string): string {
  return host.toLowerCase().replace(/[[\]]|\.$/g, "");
}

/** `range` is an address, with or without the length of its prefix. Anything else holds no address. */
function isInRange(address: string, range: string): boolean {
  const [, network = "", prefix] = /^([^/]*)(?:\/(\d+))?$/.exec(range) ?? [];
  if (isIP(network) !== isIP(address)) return false;
  const [family, addressBits] = isIP(address) === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  const prefixBits = Number(prefix ?? addressBits);
  if (prefixBits > addressBits) return false;
  const list = new BlockList();
  list.addSubnet(network, prefixBits, family);
  return list.check(address, family);
}
