import { traffic } from "../storage/s3/traffic.js";
import { type MetricRow, samplesBy } from "./metric-table.js";

const requests = Object.entries(traffic.requests);

export const OBJECT_STORE: MetricRow<void>[] = [
  [
    "minplus_object_store_requests_total",
    "Attempts at requests to object storage, by operation and by how they ended.",
    () => requests.flatMap(([operation, { outcomes }]) => samplesBy("outcome", outcomes, { operation })),
    ["operation", "outcome"],
  ],
  [
    "minplus_object_store_request_seconds_total",
    "Time that those attempts took. A read's ends with its first byte.",
    () => requests.map(([operation, { seconds }]) => [{ operation }, seconds]),
    ["operation"],
  ],
  [
    "minplus_object_store_bytes_total",
    "Bytes read from and written to object storage.",
    () => samplesBy("direction", traffic.bytes),
    ["direction"],
  ],
];
