import { wantedIsa } from "../../native/addon.js";
import { againstPeers } from "../harness/all-pairs.js";
import { generatedGraph } from "../harness/graphs.js";
import { againstPeak, PEAK_CELLS } from "../harness/peak.js";
import type { Suite } from "../harness/suite.js";

export const suite: Suite = {
  about: "Floyd-Warshall on 8,192 vertices against each type's register peak, and a dense graph against the peers",
  rows: [
    ...PEAK_CELLS.map((cell) => ({
      name: cell,
      run: () => againstPeak(cell, wantedIsa(), cell === "uint32" ? 80 : undefined),
    })),
    { name: "nothing-skipped", run: () => againstPeak("uint32", wantedIsa(), undefined, true) },
    { name: "dense", run: async () => againstPeers(await generatedGraph("random", 8192, 2048, 1_000_000), undefined) },
  ],
};
