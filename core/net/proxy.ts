// Which proxy a request takes, after Go's golang.org/x/net/http/httpproxy, which kubectl uses.
import { BlockList, isIP } from "node:net";

const DEFAULT_PORTS = new Map([
  ["http:", 80],
  ["https:", 443],
  ["socks5:", 1080],
  ["socks5h:", 1080],
]);
const NEVER_PROXIED = ["127.0.0.0/8", "::1"];

interface Address {
  host: string;
  port: number;
}

const addressOf = ({ hostname, port, protocol }: URL): Address => ({
  host: hostname.replace(/^\[|\]$/g, ""),
  port: Number(port || DEFAULT_PORTS.get(protocol)),
});

/** `proxyUrl`, from the kubeconfig, goes before the environment and ignores NO_PROXY. */
export function proxyFor(
  server: URL,
  proxyUrl: string | undefined,
  env: NodeJS.ProcessEnv,
): URL | undefined {
  if (proxyUrl) return parseProxy(proxyUrl, "the kubeconfig's proxy-url");
  const variable = (name: string): string => env[name] || env[name.toLowerCase()] || "";
  const name = server.protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
  const address = addressOf(server);
  const exceptions = [...NEVER_PROXIED, ...variable("NO_PROXY").toLowerCase().split(",")];
  const isDirect =
    address.host === "localhost" || exceptions.some((entry) => covers(entry.trim(), address));
  return variable(name) && !isDirect ? parseProxy(variable(name), name) : undefined;
}

function parseProxy(text: string, source: string): URL {
  const proxy = URL.parse(text.includes("://") ? text : `http://${text}`);
  if (proxy?.hostname && DEFAULT_PORTS.has(proxy.protocol)) return proxy;
  // It is not quoted, as it may hold a password.
  throw new Error(`${source} is no http, https or socks5 address. Write it as http://HOST:PORT`);
}

function covers(entry: string, address: Address): boolean {
  if (entry === "*") return true;
  const [, withoutPort = entry, port] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (port && Number(port) !== address.port) return false;
  const pattern = withoutPort.replace(/^\[|\]$/g, "");
  return isIP(address.host) ? inRange(pattern, address.host) : inDomain(pattern, address.host);
}

/** "example.com" covers itself and its subdomains, ".example.com" only the subdomains. */
function inDomain(pattern: string, host: string): boolean {
  const domain = pattern.replace(/^\*\./, ".");
  if (domain.startsWith(".")) return host.endsWith(domain);
  return domain !== "" && `.${host}`.endsWith(`.${domain}`);
}

function inRange(pattern: string, ip: string): boolean {
  const [, network = pattern, prefix] = /^(.*)\/(\d+)$/.exec(pattern) ?? [];
  if (isIP(network) !== isIP(ip)) return false;
  const family = isIP(ip) === 4 ? "ipv4" : "ipv6";
  const bits = family === "ipv4" ? 32 : 128;
  const length = Number(prefix ?? bits);
  if (length > bits) return false;
  const range = new BlockList();
  range.addSubnet(network, length, family);
  return range.check(ip, family);
}
