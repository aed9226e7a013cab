// Proves what can be proven of the real CUDA addon without a GPU. nvcc must build it for every supported architecture
// with no warning and no register spill. Linked as a release holds it, it must need nothing but glibc, load, and either
// find a GPU or say why there is none.
import { execFileSync } from "node:child_process";
import { fail } from "./cmake.js";
import { prebuildCuda } from "./prebuilds.js";

const PROBE = `require(process.argv[1]).openGpus().then(({ devices, problems }) =>
  console.log(JSON.stringify({ devices: devices.length, problems })))`;

process.env.MINPLUS_WERROR = "ON";
const { addon, architectures } = prebuildCuda();
const { devices, problems } = JSON.parse(execFileSync(process.execPath, ["-e", PROBE, addon], { encoding: "utf8" }));
if (devices === 0 && !/NVIDIA driver/.test(problems.join())) {
  fail(`the addon found no GPU, and gave an unexpected reason: ${JSON.stringify(problems)}`);
}
console.log(`Built for ${architectures.join()} with no warning and no spill.`);
console.log(devices > 0 ? `The addon loads and finds ${devices} GPU(s).` : `The addon loads and says: ${problems[0]}`);
