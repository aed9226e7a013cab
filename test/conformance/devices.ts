// The devices that the suite holds to the same answers: the CPU, and two emulated GPUs, one with DPX and one without.
// With MINPLUS_TEST_REAL_GPUS=1 they are the CPU and this machine's GPUs, and with MINPLUS_TEST_CPU_ONLY=1 the CPU.
import { fileURLToPath } from "node:url";
import { addon } from "../../native/addon.js";

export const realGpus = process.env.MINPLUS_TEST_REAL_GPUS === "1";
const cpuOnly = process.env.MINPLUS_TEST_CPU_ONLY === "1";
if (realGpus || cpuOnly) delete process.env.MINPLUS_EMULATED_GPUS;
else process.env.MINPLUS_EMULATED_GPUS = "2";

// test/emulator/mutants.test.ts runs the suite on an emulator with planted bugs.
if (process.env.MINPLUS_MUTANT) {
  process.env.MINPLUS_ADDON = fileURLToPath(new URL("../../build/Release/minplus-mutants.node", import.meta.url));
}

const found = cpuOnly ? { devices: [], problems: [] } : await addon().openGpus();
if (found.problems.length > 0) throw new Error(`the conformance suite needs its GPUs: ${found.problems.join(" ")}`);

function described(device) {
  const info = addon().describeDevice(device);
  const label = info.kind === "cpu" ? "CPU" : `${info.name} ${info.properties.ordinal}`;
  return { label, device, info };
}

export const cpu = described(addon().openCpu(2, ""));
export const gpus = found.devices.map(described);
/** For `describe.each(devices)("$label", ...)`. */
export const devices = [cpu, ...gpus];
