import { anyOf, chart, choice, dashboard, scope } from "./parts.js";

const { now, rate } = scope('instance=~"$instance"');

const fetches = rate("minplus_agent_page_fetches_total");
const REQUESTS = "minplus_object_store_requests_total";

export const transfers = dashboard(
  "transfers",
  [anyOf(choice("instance", "Server", scope().now("minplus_build_info"))).multi(true)],
  [
    chart("How fast do pages move?", "Compare with what each agent's network can carry.", "Bps", {
      "to {{instance}}": rate("minplus_agent_page_fetched_bytes_total"),
      "from {{instance}}": rate("minplus_agent_page_served_bytes_total"),
    }),
    chart("How long does a page take to fetch?", "The mean, with the wait for a page that is not ready.", "s", {
      "{{instance}}": `${rate("minplus_agent_page_fetch_seconds_total")} / (sum without (protocol) (${fetches}) > 0)`,
    }),
    chart("How do pages travel?", "Pages a second. gRPC is slower, and means an old agent or a proxy.", "ops", {
      "over {{protocol}}": `sum by (protocol) (${fetches})`,
      "passed on while arriving": `sum(${rate("minplus_agent_pages_relayed_total")})`,
    }),
    chart("Do fetches fail?", "A few follow the loss of an agent. A corrupt page means faulty hardware.", "ops", {
      "{{cause}}": `sum by (cause) (${rate("minplus_agent_page_fetch_failures_total")})`,
    }),
    chart("How many threads move pages?", "They start as they are needed, up to the agent's threads.", "short", {
      "{{instance}}": now("minplus_agent_transfer_threads"),
    }),
    chart("Where do agents get their graphs?", "The coordinator should send about one copy of each.", "Bps", {
      "{{from}}": `sum by (from) (${rate("minplus_agent_input_received_bytes_total")})`,
    }),
    chart("How fast is object storage read and written?", "With --publish, only agents should write much.", "Bps", {
      "{{instance}} {{direction}}": rate("minplus_object_store_bytes_total"),
    }),
    chart(
      "How many requests does it get?",
      "Those that succeed. Providers charge for each, and limit their rate.",
      "ops",
      {
        "{{operation}}": `sum by (operation) (${rate(REQUESTS, 'outcome="ok"')})`,
      },
    ),
    chart("How long does a request take?", "The mean. A read counts until its first byte.", "s", {
      "{{operation}}": `sum by (operation) (${rate("minplus_object_store_request_seconds_total")}) / (sum by (operation) (${rate(REQUESTS)}) > 0)`,
    }),
    chart("Do requests fail?", "Retries mean throttling or a poor link. A failed request was given up.", "ops", {
      "{{operation}} {{outcome}}": `sum by (operation, outcome) (${rate(REQUESTS, 'outcome=~"retried|failed"')})`,
    }),
  ],
);
