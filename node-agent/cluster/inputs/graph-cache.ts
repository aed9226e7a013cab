import { addon } from "../../../native/addon.js";
import type { GraphHandle } from "../../../native/surface/core.js";
import { type Blob, blobsOf, type GraphMessage } from "../../../rpc/job-schemas.js";
import { unpackCsr } from "../../../rpc/packing.js";
import type { BlobCache, BlobScope } from "./blob-cache.js";

interface Entry {
  graph: Promise<GraphHandle>;
  blobs: BlobScope;
  users: number;
}

/** The graph is made of the blobs' own memory, so the agent holds it once for its kernels and its peers. */
async function load(blobs: BlobScope, message: GraphMessage): Promise<GraphHandle> {
  const views: Uint8Array[] = [];
  const get = async (blob: Blob) => {
    const view = await blobs.get(blob);
    views.push(view);
    return view;
  };
  for (const blob of blobsOf([message.csr, message.weights])) blobs.hold(blob);
  try {
    return await unpackCsr(get, addon(), message);
  } finally {
    for (const view of views) addon().releaseBuffer(view);
  }
}

/** Graphs by their content. Jobs share one, and the one that was used last stays for the next job. */
export class GraphCache {
  private readonly entries = new Map<string, Entry>();

  constructor(private readonly blobs: BlobCache) {}

  borrow(message: GraphMessage): { graph: Promise<GraphHandle>; giveBack(): void } {
    const key = JSON.stringify(message);
    const entry = this.entries.get(key) ?? this.add(key, message);
    entry.users++;
    const giveBack = () => {
      this.dropUnused();
      entry.users--;
    };
    return { graph: entry.graph, giveBack };
  }

  private add(key: string, message: GraphMessage): Entry {
    this.dropUnused();
    const blobs = this.blobs.open();
    const entry = { graph: load(blobs, message), blobs, users: 0 };
    this.entries.set(key, entry);
    entry.graph.catch(() => {
      blobs.close();
      if (this.entries.get(key) === entry) this.entries.delete(key);
    });
    return entry;
  }

  private dropUnused(): void {
    for (const [key, { graph, blobs, users }] of this.entries) {
      if (users > 0) continue;
      this.entries.delete(key);
      blobs.close();
      graph.then(addon().release, () => {});
    }
  }
}
