// Runs the shell examples of the manual as a reader would.
import { spawn, spawnSync } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { delimiter, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { packageRoot } from "../../common/package.js";
import { COMMAND, scratchFolder, writeFiles } from "./command.js";

export const readPage = (page: string) => readFileSync(join(packageRoot, page), "utf8");

export function codeBlocks(page: string, language: string): string[] {
  return Array.from(
    readPage(page).matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, "gms")),
    ([, block]) => block,
  );
}

export function folderWithExamples(): string {
  const folder = scratchFolder();
  cpSync(join(packageRoot, "examples"), join(folder, "examples"), { recursive: true });
  return folder;
}

/** A server is given the time that a person at the keyboard would give it. */
const ONCE_LISTENING = `
servers=0
once_listening() {
  servers=$((servers + 1))
  until (($(cat *log | grep -cE '"coordinator".*"msg":"(leading|standing by)"|"msg":"connected"|Server is ready') >= servers)); do
    kill -0 $!
    sleep 0.05
  done
}
`;

/** Replaces the manual's hosts and ports with free ports on a loopback address that nothing else uses. */
async function withOwnAddresses(script: string): Promise<string> {
  const host = `127.${randomInt(1, 255)}.${randomInt(255)}.${randomInt(1, 255)}`;
  const servers = new Map(["7070", "7071", "7072", "4222"].map((port) => [port, createServer().listen(0, host)]));
  await Promise.all([...servers.values()].map((server) => once(server, "listening")));
  const ports = new Map([...servers].map(([port, server]) => [port, server.address().port]));
  await Promise.all([...servers.values()].map((server) => once(server.close(), "close")));
  return script
    .replace(/\b(707[012]|4222)\b/g, (port) => ports.get(port))
    .replace(/\b(127\.0\.0\.1|0\.0\.0\.0|head(?=:)|gpu-3)\b/g, host)
    .replaceAll("/srv/minplus", "srv");
}

/** Runs a script that must succeed, and resolves with what it prints. `programs` are put on the path beside `minplus`. */
export async function runShell(cwd: string, script: string, programs = {}): Promise<string> {
  const bin = join(cwd, "bin");
  const lines = { minplus: `"${process.execPath}" "${COMMAND}"`, npx: "", ...programs };
  const wrappers = Object.entries(lines).map(([name, line]) => [name, `#!/bin/sh\nexec ${line} "$@"\n`]);
  writeFiles(bin, Object.fromEntries(wrappers), { mode: 0o755 });
  const commands = (await withOwnAddresses(script)).replace(/&$/gm, "& once_listening");
  const env = { ...process.env, PATH: bin + delimiter + process.env.PATH };
  const flags = ["-euo", "pipefail", "-c", `exec >out 2>log${ONCE_LISTENING}${commands}`];
  const shell = spawn("bash", flags, { cwd, env, detached: true });
  // The shell leads a process group, which holds the servers that it leaves running.
  onTestFinished(() => void spawnSync("bash", ["-c", `kill -KILL -- -${shell.pid}`]));
  const [code] = await once(shell, "exit");
  const printed = readFileSync(join(cwd, "out"), "utf8");
  expect(code, printed + readFileSync(join(cwd, "log"), "utf8")).toBe(0);
  return printed;
}

/** A command, and the lines below it up to the next command or the end of its block. */
const STEP = /^\$ (.*)\n((?:(?!\$ |```).*\n)*)/gm;
const SEPARATOR = "-- next --\n";

export const stepsOf = (text: string) =>
  Array.from(text.matchAll(STEP), ([, command, output]) => ({ command, output }));

/** The page with what its commands print now. MINPLUS_TEST_UPDATE_TUTORIAL=1 also writes that into it. */
export async function replay(page: string, cwd: string, programs = {}): Promise<string> {
  const text = readPage(page);
  const commands = stepsOf(text).map(({ command }) => (command.endsWith("&") ? command : `${command} 2>&1`));
  const script = `${commands.join(`\necho "${SEPARATOR.trim()}"\n`)}\nwait`;
  const printed = (await runShell(cwd, script, programs)).split(SEPARATOR);
  const actual = text.replace(STEP, (_, command) => `$ ${command}\n${printed.shift()}`);
  if (process.env.MINPLUS_TEST_UPDATE_TUTORIAL) writeFileSync(join(packageRoot, page), actual);
  return actual;
}
