// Debian's Chromium, for the dashboard's tests, its benchmark and its picture in the manual.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { type Browser, chromium } from "playwright-core";
import { packageRoot } from "../../common/package.js";

export function launchBrowser(): Promise<Browser> {
  const findTool = join(packageRoot, "scripts", "find-tool.js");
  const executablePath = execFileSync(process.execPath, [findTool, "chromium"], { encoding: "utf8" }).trim();
  // It resolves no name, so that it reaches nothing but addresses that it is given.
  const loopbackOnly = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1";
  const args = ["--disable-gpu", "--disable-quic", "--font-render-hinting=none", loopbackOnly];
  return chromium.launch({ executablePath, args });
}
