// This process's running totals of requests to object storage, for a server's metrics. It loads no SDK.

/** Attempts by how they ended, and the time that all of them took. */
const noRequests = () => ({ outcomes: { ok: 0, retried: 0, failed: 0 }, seconds: 0 });

export const traffic = {
  requests: { read: noRequests(), write: noRequests(), list: noRequests(), remove: noRequests() },
  bytes: { read: 0, written: 0 },
};
