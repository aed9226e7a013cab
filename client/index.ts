// The public API. Whatever is exported here keeps working in every later release.
export {
  DeviceError,
  InputError,
  MinplusError,
  NegativeCycleError,
  OutOfMemoryError,
  RunError,
} from "../common/errors.js";
export type { Dtype, StoredType } from "../common/number-types.js";
export { version } from "../common/package.js";
export type { EdgeArrays } from "../graph/from-arrays.js";
export { type GenerateOptions, generateGraph, generateGraphFile } from "../graph/generate.js";
export type { Graph } from "../graph/graph.js";
export type { ReadOptions } from "../graph/options.js";
export type { Method } from "../job/job.js";
export type { Progress } from "../job/progress.js";
export { type GraphInfo, info, type PlanInfo } from "./info.js";
export type { ClosureResult, ConnectedResult, DistanceResult, ForestResult, JobReport } from "./job-result.js";
export { loadGraph } from "./load.js";
export { type DistanceMatrix, distanceMatrix, type MatrixOptions } from "./matrix.js";
export type * from "./options.js";
export { apsp, bfs, closure, connected, mst, sssp } from "./problems.js";
export type { Connection } from "./remote/connection.js";
export {
  openStored,
  type PlotOptions,
  plot,
  type StoredAlong,
  type StoredResult,
  type Verification,
  type VerifyOptions,
  verify,
} from "./stored.js";
