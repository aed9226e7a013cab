// Downloads Debian's packages and unpacks them into a folder. It needs no root and changes nothing on the machine:
// apt keeps its state in a private folder, and checks signatures as usual.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";

/** The arguments of apt-get that fetch the packages named after them, and what they need. */
export const WITH_DEPENDENCIES = ["install", "--yes", "--download-only", "--no-install-recommends"];

/** The mirror from which this machine takes its own release of Debian. */
export function ownMirror() {
  const codename = /^VERSION_CODENAME=(\w+)/m.exec(readFileSync("/etc/os-release", "utf8"))?.[1];
  const query = ["indextargets", "--no-release-info", "--format", "$(RELEASE) $(COMPONENT) $(REPO_URI)"];
  for (const line of execFileSync("apt-get", query, { encoding: "utf8" }).split("\n")) {
    const [release, component, uri = ""] = line.split(" ");
    if (component === "main" && [codename, "stable", "testing", "unstable"].includes(release)) return uri;
  }
  throw new Error("apt's sources name no mirror of Debian");
}

export class Archive {
  /**
   * @param {string} parent The folder that holds apt's state and the downloads until the process ends.
   * @param {string} [release] A release other than the machine's own. Nothing of it counts as installed, so a package
   * comes with everything that it needs, down to the C library.
   * @param {string} [architecture] Of that release, one other than the machine's own.
   */
  constructor(parent, release, architecture) {
    mkdirSync(parent, { recursive: true });
    const work = mkdtempSync(join(parent, "download-"));
    process.on("exit", () => rmSync(work, { recursive: true, force: true }));
    mkdirSync(join(work, "lists", "partial"), { recursive: true });
    this.work = work;
    this.options = [
      `Dir::State::Lists=${work}/lists`,
      `Dir::Cache=${work}`,
      "Debug::NoLocking=1",
      "Acquire::Retries=3",
    ];
    if (release) {
      writeFileSync(join(work, "sources.list"), `deb [signed-by=${KEYRING}] ${ownMirror()} ${release} main\n`);
      writeFileSync(join(work, "status"), "");
      const sources = [`Dir::Etc::SourceList=${work}/sources.list`, "Dir::Etc::SourceParts=-"];
      this.options.push(...sources, `Dir::State::status=${work}/status`);
    }
    if (architecture) this.options.push(`APT::Architecture=${architecture}`, `APT::Architectures=${architecture}`);
    // A source that fails here may not be the one that is needed, so its error is shown only if a download fails.
    this.updateErrors = this.apt(work, ["update"]).stderr ?? "";
  }

  /** @private @param {string} folder @param {string[]} command */
  apt(folder, command) {
    const options = [...this.options, `Dir::Cache::Archives=${folder}`].flatMap((option) => ["-o", option]);
    return spawnSync("apt-get", [...options, ...command], { cwd: folder, encoding: "utf8" });
  }

  /** Runs the first of some apt commands that works, and returns a folder with the files of what it fetched.
   * @param {string[][]} commands */
  unpack(commands) {
    const folder = mkdtempSync(join(this.work, "packages-"));
    let cause = this.updateErrors;
    for (const command of commands) {
      const { status, stderr, error } = this.apt(folder, command);
      if (status !== 0) {
        cause += `apt-get ${command.join(" ")}: ${error ?? stderr}\n`;
        continue;
      }
      const packages = readdirSync(folder).filter((name) => name.endsWith(".deb"));
      for (const name of packages) execFileSync("dpkg-deb", ["--extract", name, "files"], { cwd: folder });
      return join(folder, "files");
    }
    throw new Error(cause);
  }
}
