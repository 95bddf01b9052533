import { exportTable } from '@/lib/core/io/export/export-table';
import { startReading } from '@/lib/core/io/reading';
import type { Format, ReadRole } from '../../files/format';
import { BrokenBer } from './ber/element';
import { readItems } from './ber/read-items';
import { findNameFault, fiveDigits, nameOfArrival, readName, seriesOf } from './names/file-name';
import { readAcknowledgement, readRap } from './read/read-rap';
import { readTap } from './read/read-tap';
import { callTable, inspectParts } from './show/list-calls';
import { outlineOf } from './show/outline';
import { labelOf, TAG } from './names/tags';
import { writeAcknowledgement, writeRap } from './write/write-rap';
import { writeTap } from './write/write-tap';
import { RELEASE } from './write/write-values';

/** A high byte, also as a transfer in text mode may have rewritten it. */
const high = (hex: string): string => `(?:${hex}|c2${hex}|efbfbd)`;
/** The root's length, and then a tag that it starts with. No text begins so. */
const STARTS: [RegExp, ReadRole][] = [
  [new RegExp(`^61(?:${high('8[0-8]')}|[0-7].(?:64|5f81|7f81))`), 'bill'],
  [new RegExp(`^62(?:${high('8[0-8]')}|(?:0d)?[0-7].[57]f(?:${high('81')}|6[b-d]))`), 'bill'],
  [new RegExp(`^7f${high('84')}16`), 'bill-reject'],
  [new RegExp(`^7f${high('84')}17`), 'acknowledgement'],
];

const read: Format['read'] = (source, role, reading) => ({
  parts:
    role === 'bill' ? readTap(source, reading) : role === 'bill-reject' ? readRap(source) : readAcknowledgement(source),
});

/** GSMA's TAP 3.11 and 3.12, and RAP. docs/tap.md says what is confirmed. */
export const tap: Format = {
  name: 'tap',
  label: 'BER',
  kinds: { bill: 'TAP', 'bill-reject': 'RAP', acknowledgement: 'RAP acknowledgement' },
  edition: { version: String(RELEASE.version), release: String(RELEASE.release) },
  recognise({ bytes }) {
    const start = bytes.toString('hex', 0, 12);
    // A table in a code page may start with "a" and a sign such as the euro's, but has no control character,
    // and does not repeat that sign as indefinite lengths do.
    const isBinary =
      bytes.some((byte) => byte < 0x09 || (byte > 0x0d && byte < 0x20) || byte === 0x7f) || /^(..80){3}/.test(start);
    return isBinary ? STARTS.find(([pattern]) => pattern.test(start))?.[1] : undefined;
  },
  read,
  lastNumber: 99_999,
  seriesOf,
  fileName: (series, _sender, _recipient, number) => series + fiveDigits(number),
  readName,
  findNameFault,
  fieldNames: {
    records: labelOf(TAG.eventCount),
    charges: labelOf(TAG.totalCharge),
    taxes: labelOf(TAG.totalTax),
    fileCurrency: labelOf(TAG.currency),
    trailer: labelOf(TAG.audit),
  },
  writeBill: writeTap,
  writeAnswer: (answer) => (answer.role === 'acknowledgement' ? writeAcknowledgement(answer) : writeRap(answer)),
  byCall: {
    codeLabel: 'TADIG code',
    codesOf: ({ tadigCodes }) => tadigCodes ?? [],
    nameOfArrival,
    inspect: inspectParts,
    outline: (source, role, first, count) => outlineOf(source, role === 'bill-reject', first, count),
    exportCalls: (source, role, as) =>
      exportTable(callTable(source.name, read(source, role, startReading()).parts), as),
    async isCutShort(source, role) {
      const items = readItems(source, { list: role === 'bill' ? TAG.events : TAG.returns, wants: () => false });
      try {
        while (!(await items.next()).done);
        return false;
      } catch (error) {
        if (error instanceof BrokenBer) return error.isCut;
        throw error;
      }
    },
  },
};
