// Who may see the dashboard.
import { readFileSync } from "node:fs";
import { pino } from "pino";
import { expect, onTestFinished, test } from "vitest";
import { serveDashboard } from "../../coordinator/dashboard/server.js";
import { StatusCache } from "../../coordinator/dashboard/status-cache.js";
import { loadSecurity } from "../../rpc/security.js";
import { certified } from "../cluster/support/certificates.js";
import { Cluster } from "../cluster/support/processes.js";
import { scratchFolder } from "../support/command.js";
import { ask } from "./support.js";

async function serve(options = {}, port = 0) {
  const lines = [];
  const { url, stop } = await serveDashboard({
    address: { host: "127.0.0.1", port },
    security: loadSecurity(options),
    statuses: new StatusCache(() => undefined, new AbortController().signal),
    log: pino({}, { write: (line) => lines.push(line) }),
  });
  onTestFinished(stop);
  return { url, lines, statusOf: async (options, path = "status") => (await ask(url + path, options)).status };
}

test("off loopback it needs TLS and a token, as every listener does", async () => {
  const { code, stderr } = await Cluster.forTest().refusedCoordinator(["--dashboard", "0.0.0.0:0", "--token", "t"]);
  expect(code).toBe(2);
  expect(stderr).toContain("0.0.0.0:0 is not a loopback address, so it needs TLS");
});

test("every path needs the token, as a password or a bearer, and no log holds it", async () => {
  const token = "a:secret";
  const { statusOf, lines } = await serve({ token });
  for (const path of ["", "main.js", "status", `status?token=${token}`]) {
    const allowed = [
      { auth: `anyone:${token}` },
      { auth: `:${token}` },
      { headers: { authorization: `Bearer ${token}` } },
    ];
    const refused = [{}, { auth: `${token}:` }, { auth: `:${token}s` }, { headers: { authorization: "Basic %" } }];
    for (const options of allowed) expect(await statusOf(options, path)).toBe(200);
    for (const options of refused) expect(await statusOf(options, path)).toBe(401);
  }
  expect(lines.join()).toContain("wrong token");
  expect(lines.join()).not.toContain("secret");
});

test("with --mutual-tls it needs a certificate too", async () => {
  const member = certified(scratchFolder(), "member");
  const { statusOf } = await serve({ ...member, mutualTls: true });
  const [cert, key] = [member.tlsCert, member.tlsKey].map((path) => readFileSync(path));
  const options = { ca: cert, servername: member.tlsServerName, auth: `:${member.token}` };
  expect(await statusOf({ ...options, cert, key })).toBe(200);
  await expect(statusOf(options)).rejects.toThrow();
});

test("with no token it answers only to the names of loopback, unless it is --insecure", async () => {
  const [guarded, insecure] = [await serve(), await serve({ insecure: true })];
  const named = (host) => ({ headers: { host } });
  for (const host of ["localhost:7080", "localhost", "[::1]:7080"])
    expect(await guarded.statusOf(named(host))).toBe(200);
  for (const host of ["site.test:7080", "localhost.site.test"]) expect(await guarded.statusOf(named(host))).toBe(403);
  expect(await insecure.statusOf(named("site.test"))).toBe(200);
});

test("it is read-only, serves only its own files, and lets the page load nothing else", async () => {
  const { url, statusOf } = await serve();
  expect(await statusOf({ method: "POST" })).toBe(405);
  expect(await statusOf({ path: "/../command.js" })).toBe(404);
  const policy = (await ask(url)).headers["content-security-policy"];
  expect(policy).toMatch(/^default-src 'none'(; [\w-]+ '(self|none|script)')+$/);
});

test("a port that is taken is named", async () => {
  const { host, port } = new URL((await serve()).url);
  await expect(serve({}, Number(port))).rejects.toThrow(`cannot serve the dashboard on ${host}`);
});
