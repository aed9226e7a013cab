// Runs before and after `npm pack`, so that the tarball holds the CPU addon of this machine: `pack.js before|after`.
import { requireTools } from "./cmake.js";
import { prebuild, putInPackage, removeFromPackage } from "./prebuilds.js";

removeFromPackage();
if (process.argv[2] === "before") {
  requireTools();
  putInPackage([prebuild("minplus")]);
}
