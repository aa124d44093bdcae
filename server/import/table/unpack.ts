import { crc32 } from 'node:zlib';
import { unzipSync, type Unzipped } from 'fflate';
import { FileError } from './table.js';

const maxUnpackedBytes = 150 * 2 ** 20;
const maxEntries = 2000;

export const damagedWorkbook = (): FileError =>
  new FileError('The workbook is damaged or incomplete. Open it in a spreadsheet, and save it again.');

/** fflate neither checks an entry's checksum nor hands it over, so it is sought in the zip's directory. */
function hasChecksum(zip: Buffer, content: Uint8Array): boolean {
  const sum = Buffer.alloc(4);
  sum.writeUInt32LE(crc32(content));
  return zip.subarray(-maxEntries * 512).includes(sum);
}

/** The XML parts of a workbook. An entry is given no more room than it declares. */
export function unpack(zip: Buffer): Unzipped {
  let [total, entries] = [0, 0];
  let parts: Unzipped;
  try {
    parts = unzipSync(zip, {
      filter({ name, size, originalSize }) {
        const wanted = /^xl\/.*\.(xml|rels)$/.test(name);
        if (wanted) total += Math.max(size, originalSize);
        if (total <= maxUnpackedBytes && ++entries <= maxEntries) return wanted;
        throw new FileError(
          `The workbook unpacks to more than ${maxUnpackedBytes / 2 ** 20} MB or ${maxEntries} parts. Save the one sheet as CSV.`,
        );
      },
    });
  } catch (error) {
    throw error instanceof FileError ? error : damagedWorkbook();
  }
  if (!parts['xl/workbook.xml'])
    throw new FileError(
      'The file is a zip archive or a document, but no xlsx workbook. Save it as CSV or xlsx.',
    );
  if (!Object.values(parts).every((content) => hasChecksum(zip, content))) throw damagedWorkbook();
  return parts;
}
