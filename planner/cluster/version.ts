import { version } from "../../common/package.js";

/**
 * A coordinator lets an agent plan, and reuses an earlier plan or hierarchy, only if the versions are the same. Raise the
 * last number when the planner's decisions, its orders or a hierarchy's bytes change within a release.
 */
export const PLANNER_VERSION = `${version}/4`;
