// Serves large blobs as pages over HTTP, which costs the event loop a small share of what DownloadBlob does.
//
// Nothing is hashed here. An agent that is refused, or that gets a blob with the wrong hash, calls DownloadBlob, which
// names the cause and removes a damaged copy.
import type { IncomingMessage, ServerResponse } from "node:http";
import { addon } from "../../native/addon.js";
import { using } from "../../results/buffers.js";
import { checksumBytes, crc32c, crc32cAsync } from "../../results/checksum.js";
import { type BlobPage, blobPageOf } from "../../rpc/blob-pages.js";
import { begin, refuse, servePageHttp, write } from "../../rpc/page-http.js";
import type { WireServer } from "../../rpc/server.js";
import type { Services } from "./leadership.js";

/** Each is held in memory while it is sent. */
const PAGES_AT_ONCE = 8;
const PATH = /^\/v1\/blobs\/([^/]+)\/pages\/(\d{1,15})\?version=0$/;

type Parts = Pick<Services, "log"> & {
  data: Pick<Services["data"], "blobs">;
  metrics: Pick<Services["metrics"], "transferred">;
};

export function serveBlobPages(server: WireServer, { data, metrics, log }: Parts): void {
  let sending = 0;

  const send = async (response: ServerResponse, path: string, { blob, offset }: BlobPage, bytes: Uint8Array) => {
    if (!(await data.blobs.readInto(bytes, blob, offset))) return refuse(response, 404, "there is no such blob");
    const checksum = await crc32cAsync(bytes, crc32c(Buffer.from(path)));
    metrics.transferred("download", bytes.length);
    begin(response, 0, bytes);
    await write(response, bytes);
    response.end(checksumBytes(checksum));
  };

  const respond = async ({ method, url = "" }: IncomingMessage, response: ServerResponse) => {
    const [, job = "", index] = PATH.exec(url) ?? [];
    const page = method === "GET" ? blobPageOf({ job, page: Number(index) }) : undefined;
    if (!page || page.length <= 0) return refuse(response, 400, "expected GET /v1/blobs/BLOB/pages/PAGE?version=0");
    if (sending === PAGES_AT_ONCE) return refuse(response, 503, `${sending} pages are being sent already`);
    sending++;
    try {
      await using(addon().allocateBuffer(page.length), (bytes) => send(response, url, page, bytes));
    } finally {
      sending--;
    }
  };

  const accept = servePageHttp(server.security, respond, (peer) =>
    log.warn({ method: "GET", peer }, "refused a call without the token"),
  );
  server.divertHttp1((socket, opening) => {
    socket.unshift(opening);
    accept(socket.setNoDelay().unref());
    // TLS reads what is waiting by itself, and would miss it if the socket flowed.
    if (!server.security.tls) socket.resume();
  });
}
