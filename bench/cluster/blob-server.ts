// Serves blobs of sevens, up to the size in its argument, as an agent serves its peers.
import { openLog } from "../../common/log.js";
import { usableCores } from "../../common/machine.js";
import { addon } from "../../native/addon.js";
import { blobPage } from "../../node-agent/cluster/inputs/blob-pages.js";
import { HeldBlob } from "../../node-agent/cluster/inputs/held-blob.js";
import { Peers } from "../../node-agent/cluster/peers.js";
import type { ServePage } from "../../node-agent/host.js";
import { formatAddress } from "../../rpc/address.js";
import { type BlobPage, blobPageOf } from "../../rpc/blob-pages.js";
import { WireServer } from "../../rpc/server.js";

const log = openLog("blob-server", "info");
const security = { insecure: false };
const server = new WireServer(security, log);
const bytes = addon().allocateArray(Number(process.argv[2])).fill(7);
const serve: ServePage = (request) => {
  const page = blobPageOf(request) as BlobPage;
  const held = new HeldBlob(page.blob);
  held.fill(bytes.subarray(0, page.blob.size));
  return blobPage(held, page);
};
new Peers({ security, cores: usableCores(), serve, log }).serveOn(server);
log.info({ address: formatAddress(await server.listen({ host: "127.0.0.1", port: 0 })) }, "listening");
