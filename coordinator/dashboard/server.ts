// Serves the dashboard: the files that the build makes of page/, and the status that the page asks for each second.
import { readFile } from "node:fs/promises";
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type RequestListener } from "node:http";
import { createServer as createTlsServer } from "node:https";
import { join } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import type { Logger } from "pino";
import { packageRoot } from "../../common/package.js";
import { listen } from "../../monitoring/listen.js";
import { type Address, isLoopback, parseAddress } from "../../rpc/address.js";
import { bearer, isAuthorized, type Security } from "../../rpc/security.js";
import type { StatusCache } from "./status-cache.js";

export interface DashboardOptions {
  address: Address;
  security: Security;
  statuses: StatusCache;
  log: Logger;
}

type Answer = [status: number, body: string | Buffer, headers?: OutgoingHttpHeaders];

const FILES = [
  ["/", "index.html", "text/html; charset=utf-8"],
  ["/main.js", "main.js", "text/javascript; charset=utf-8"],
  ["/style.css", "style.css", "text/css; charset=utf-8"],
  ["/icon.svg", "icon.svg", "image/svg+xml"],
] as const;

const HEADERS = {
  "content-type": "text/plain; charset=utf-8",
  "content-security-policy":
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; " +
    "form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
  "x-content-type-options": "nosniff",
  "referrer-policy": "no-referrer",
  "cache-control": "no-store",
};

/** A browser asks its user for a name and a password. The token is the password, so it is in no URL and no history. */
function carriesToken(authorization: string, token: string): boolean {
  const [, basic] = /^Basic (.*)/i.exec(authorization) ?? [];
  if (basic === undefined) return isAuthorized(authorization, token);
  const nameAndPassword = Buffer.from(basic, "base64").toString();
  return isAuthorized(bearer(nameAndPassword.slice(nameAndPassword.indexOf(":") + 1)), token);
}

function namesLoopback(host: string): boolean {
  try {
    return isLoopback(parseAddress(host, 0));
  } catch {
    return false;
  }
}

function refusal(
  { method, headers, socket }: IncomingMessage,
  { security, log }: DashboardOptions,
): Answer | undefined {
  const { token, insecure } = security;
  if (token !== undefined && !carriesToken(headers.authorization ?? "", token)) {
    // A browser's first request never has one.
    if (headers.authorization) log.warn({ peer: socket.remoteAddress }, "refused the dashboard to a wrong token");
    const advice =
      "The token is missing or wrong. Reload, and give the cluster's token as the password, with any name.\n";
    return [401, advice, { "www-authenticate": 'Basic realm="minplus: the password is the token"' }];
  }
  // Any web site can point its own name at loopback, and its scripts could then read an unguarded page.
  if (token === undefined && !insecure && !namesLoopback(headers.host ?? "")) {
    return [403, "Open the dashboard as localhost. For any other name, give the coordinator a token or --insecure.\n"];
  }
  if (method !== "GET" && method !== "HEAD") return [405, "The dashboard is read-only.\n", { allow: "GET, HEAD" }];
  return undefined;
}

/** The address must have passed `checkListening`. */
export async function serveDashboard(options: DashboardOptions): Promise<{ url: string; stop(): void }> {
  const { security, log } = options;
  const files = new Map<string, Answer>();
  for (const [path, name, type] of FILES) {
    files.set(path, [200, await readFile(join(packageRoot, "dist", "dashboard", name)), { "content-type": type }]);
  }
  const answer = async (request: IncomingMessage): Promise<Answer> => {
    const refused = refusal(request, options);
    if (refused) return refused;
    const [path = "", query] = (request.url ?? "").split("?");
    if (path !== "/status") return files.get(path) ?? [404, "The dashboard is at /.\n"];
    const text = options.statuses.text(new URLSearchParams(query).get("job") ?? "");
    const json = { "content-type": "application/json" };
    if (!request.headers["accept-encoding"]?.includes("gzip")) return [200, text, json];
    return [200, await promisify(gzip)(text, { level: 1 }), { ...json, "content-encoding": "gzip" }];
  };
  const respond: RequestListener = (request, response) => {
    answer(request).then(
      ([status, body, headers]) => response.writeHead(status, { ...HEADERS, ...headers }).end(body),
      (error: unknown) => {
        log.error({ err: error }, "cannot gather the dashboard's status");
        response.writeHead(500, HEADERS).end();
      },
    );
  };
  const { tls } = security;
  const server = tls
    ? createTlsServer({ ca: tls.ca, cert: tls.cert, key: tls.key, requestCert: tls.mutual }, respond)
    : createServer(respond);
  const { address, stop } = await listen(server, options.address, "the dashboard");
  const url = `${tls ? "https" : "http"}://${address}/`;
  log.info({ address, url }, "serving the dashboard");
  return { url, stop };
}
