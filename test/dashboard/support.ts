import { once } from "node:events";
import * as http from "node:http";
import * as https from "node:https";
import { text } from "node:stream/consumers";
import { onTestFinished } from "vitest";
import { MadeUpCluster } from "../../bench/cluster/made-up.js";

/** Unlike `fetch`, it can set the Host header, and show and trust certificates. */
export async function ask(url: string, options: https.RequestOptions = {}) {
  const request = (url.startsWith("https") ? https : http).request(url, { agent: false, ...options });
  const [response] = await once(request.end(), "response");
  return { status: response.statusCode, headers: response.headers, text: await text(response) };
}

/** Its agents are named agent-0, agent-1 and so on. */
export function madeUpCluster(agents: number): MadeUpCluster {
  const cluster = new MadeUpCluster();
  for (let agent = 0; agent < agents; agent++) cluster.addAgent(`agent-${agent}`);
  onTestFinished(() => cluster.stop());
  return cluster;
}
