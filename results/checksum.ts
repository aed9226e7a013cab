import { addon, wantedIsa } from "../native/addon.js";

/** Below this, going to another thread costs more than the sum. */
const SUMMED_IN_PLACE = 1 << 20;

/** The CRC-32C of any bytes that end in the CRC-32C of the rest. */
export const CRC32C_RESIDUE = 0x48674bc7;

/** CRC-32C. `seed` is the checksum of the bytes that came before. */
export function crc32c(bytes: Uint8Array, seed = 0): number {
  return addon().crc32c(bytes, seed, wantedIsa() === "portable");
}

/** The same, off the event loop when the bytes are many. */
export async function crc32cAsync(bytes: Uint8Array, seed = 0): Promise<number> {
  return bytes.length <= SUMMED_IN_PLACE ? crc32c(bytes, seed) : addon().crc32cLent(bytes, seed);
}

/** A checksum as it ends a file: four bytes, little-endian. */
export function checksumBytes(checksum: number): Uint8Array {
  return new Uint8Array(Uint32Array.of(checksum).buffer);
}
