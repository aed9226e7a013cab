import { besideLocalRuns, withTwoAgents } from "../cluster/two-agents.js";
import { totalsOf } from "../harness/all-pairs.js";
import { shapedGraph } from "../harness/graphs.js";
import { runMinplus } from "../harness/process.js";
import { type Figure, type GraphFile, type Row, readFlags, type Suite } from "../harness/suite.js";
import { requireSame } from "../peers/peers.js";

const BATCH_SIZE = 4;
const MAX_TASK_SECONDS = 0.2e-3;

const batchesOf = (graph: GraphFile) => ["apsp", ...readFlags(graph), "--method", "sssp"];

/** All that a coordinator spends on its first job, from the upload to the summary, divided by the job's batches. */
async function cost(graph: GraphFile): Promise<Figure[]> {
  const local = await runMinplus(batchesOf(graph));
  const tasks = Math.ceil(local.answer.vertices / BATCH_SIZE);
  const figures: Figure[] = [{ label: `tasks, of ${BATCH_SIZE} sources each`, value: tasks }];
  for (const sharing of [true, false]) {
    const seconds = await withTwoAgents(async ({ coordinator, run }) => {
      const before = coordinator.processorSeconds();
      const { answer } = await run([...batchesOf(graph), "--batch-size", String(BATCH_SIZE)]);
      requireSame("a local run", totalsOf(answer), totalsOf(local.answer));
      return coordinator.processorSeconds() - before;
    }, sharing);
    const label = `coordinator's time for a task, data directory ${sharing ? "shared" : "not shared"}`;
    figures.push({ label, value: seconds / tasks, unit: "s", atMost: MAX_TASK_SECONDS });
  }
  return figures;
}

const efficiency = (args: string[]) => withTwoAgents((cluster) => besideLocalRuns(cluster, args));

function rowsOf(name: string, graph: () => Promise<GraphFile>): Row[] {
  return [
    { name: `cost-${name}`, run: async () => cost(await graph()) },
    { name: `batches-${name}`, run: async () => efficiency(batchesOf(await graph())) },
    {
      name: `small-batches-${name}`,
      run: async () => efficiency([...batchesOf(await graph()), "--batch-size", String(BATCH_SIZE)]),
    },
  ];
}

export const suite: Suite = {
  about: "What a task costs a coordinator, and two one-thread agents beside two local runs, for the summary of a graph",
  rows: [
    ...rowsOf("town", () => shapedGraph("road", 40_000)),
    { name: "batches-city", run: async () => efficiency(batchesOf(await shapedGraph("road", 160_000))) },
  ],
  rowsFor: (graph) => rowsOf(graph.name, async () => graph),
};
