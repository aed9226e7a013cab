// A table as gzipped CSV. Each piece of text is deflated on its own, off the event loop, and ends on a whole byte. So
// the pieces join into one gzip member (RFC 1952), which every reader takes, and a resumed run can append to it.
import { promisify } from "node:util";
import { constants, crc32, deflateRaw } from "node:zlib";
import { using } from "../buffers.js";
import { csv } from "./csv.js";
import { type Encoding, tableFile } from "./output.js";

/** Deflate, no name, no time, from Unix. */
const MEMBER_HEADER = Uint8Array.of(0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3);
/** An empty block that is marked as the last. */
const LAST_BLOCK = [3, 0];
/** Higher levels take several times as long, and save little on lines of numbers. */
const DEFLATE = { level: 1, finishFlush: constants.Z_SYNC_FLUSH, chunkSize: 2 ** 18 };

/** Of all the text so far. The length is modulo 2^32. */
interface Check {
  crc: number;
  length: number;
}

const deflate = (text: Uint8Array) => promisify(deflateRaw)(text, DEFLATE);

function checkAfter({ crc, length }: Check, text: Uint8Array): Check {
  return { crc: crc32(text, crc), length: (length + text.length) % 2 ** 32 };
}

const gzippedCsv: Encoding<Check> = async (table, ids) => {
  const text = await csv(table, ids);
  const ofHeader = checkAfter({ crc: 0, length: 0 }, text.header);
  return {
    ...table,
    header: Buffer.concat([MEMBER_HEADER, await deflate(text.header)]),
    async format(run, emit) {
      let check = Promise.resolve(run.notes.at(-1) ?? ofHeader);
      await text.format({ ...run, notes: [] }, (piece) => {
        const checked = Promise.all([check, piece]).then(([before, lines]) => checkAfter(before, lines));
        check = checked;
        return emit(
          checked.then(async () => using(await piece, (lines) => (lines.length > 0 ? deflate(lines) : lines))),
        );
      });
      return check;
    },
    async trailer(notes) {
      const { crc, length } = notes.at(-1) ?? ofHeader;
      const trailer = Buffer.alloc(LAST_BLOCK.length + 8);
      trailer.set(LAST_BLOCK);
      trailer.writeUInt32LE(length, trailer.writeUInt32LE(crc, LAST_BLOCK.length));
      return trailer;
    },
  };
};

export const gzippedCsvFile = tableFile(gzippedCsv);
