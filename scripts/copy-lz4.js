// Puts LZ4's source into the package for a build at install time, and its licence for the prebuilt addons too.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { lz4Source, root } from "./cmake.js";

for (const name of ["lz4.c", "lz4.h", "LICENSE"]) cpSync(join(lz4Source(), name), join(root, "dist", "lz4", name));
