import { rmSync } from "node:fs";
import { mkdtemp } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { FolderStore } from "./folder-store.js";

/** A new folder that only this user can read. It goes at `remove`, or else when the process exits. */
export async function temporaryFolder(): Promise<{ store: FolderStore; remove(): void }> {
  const path = await mkdtemp(join(tmpdir(), "minplus-"));
  const remove = () => {
    process.off("exit", remove);
    rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  };
  process.on("exit", remove);
  return { store: new FolderStore(path), remove };
}
