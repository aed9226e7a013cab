import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { messageOf, RunError } from "../common/errors.js";
import { type Address, formatAddress } from "../rpc/address.js";

/** Resolves with the address that was bound, and a function that stops the server. An error names `what` it serves. */
export async function listen(server: Server, wanted: Address, what: string) {
  await once(server.listen(wanted.port, wanted.host), "listening").catch((error: unknown) => {
    throw new RunError(`cannot serve ${what} on ${formatAddress(wanted)}: ${messageOf(error)}`);
  });
  const address = formatAddress({ ...wanted, port: (server.address() as AddressInfo).port });
  return { address, stop: () => server.close().closeAllConnections() };
}
