// Takes a sample archive apart, and puts one together.
import { crc32 } from "node:zlib";
import { withContent } from "../../graph/input/bytes.js";
import { sample, saved } from "./support.js";

type Members = [name: string, bytes: Buffer][];

export function membersOf(name: string): Promise<Members> {
  return withContent(saved(sample(name)), undefined, async ({ members }) => {
    const unpacked: Members = [];
    for (const member of members) unpacked.push([member.name, await member.open().take(member.size)]);
    return unpacked.filter(([path]) => !/theme|styles|docProps|Content_Types|^_rels/.test(path));
  });
}

/** An archive without compression. */
export function zip(members: Members): Buffer {
  const words = (...values: number[]) => Buffer.from(Uint32Array.from(values).buffer);
  const [files, index] = [[], []];
  let offset = 0;
  for (const [name, bytes] of members) {
    const shared = Buffer.concat([Buffer.alloc(10), words(crc32(bytes), bytes.length, bytes.length, name.length)]);
    files.push(Buffer.concat([words(0x04034b50), shared, Buffer.from(name), bytes]));
    index.push(
      Buffer.concat([words(0x02014b50), Buffer.alloc(2), shared, Buffer.alloc(10), words(offset), Buffer.from(name)]),
    );
    offset += files.at(-1).length;
  }
  const end = words(0x06054b50, 0, members.length * 0x10001, Buffer.concat(index).length, offset);
  return Buffer.concat([...files, ...index, end, Buffer.alloc(2)]);
}
