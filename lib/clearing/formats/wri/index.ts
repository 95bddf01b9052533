import type { Format, ReadRole } from '@/lib/clearing/files/format';
import { rootKey } from '@/lib/core/io/xml';
import { FIELD_NAMES, summaryFieldNumber } from './field-names';
import { fileName, findNameFault, readName, seriesOf } from './file-name';
import { KINDS } from './read/kinds';
import { readClearingFile } from './read/read-clearing-file';
import { x3Records } from './read/x3-records';
import { ackXml, rejectXml, x4Xml, x5Xml } from './write-xml';

const ROLE_OF_ROOT = new Map<string, ReadRole>([
  ...(Object.keys(KINDS) as ReadRole[]).map((role) => [KINDS[role].toLowerCase(), role] as const),
  ['acknowledgement', 'acknowledgement'],
  ['acknowledgment', 'acknowledgement'],
]);

/** The WiMAX Forum's roaming interface, in the XML of public/schemas/clearing.xsd. */
export const wri: Format = {
  name: 'wri',
  label: 'XML',
  kinds: KINDS,
  edition: { release: '1.0', version: '2' },

  recognise: ({ text = '' }) => ROLE_OF_ROOT.get(rootKey(text) ?? ''),
  read: (source, role, reading) => readClearingFile(source, KINDS[role], reading),
  readAccounting: (source, reading) => x3Records(readClearingFile(source, KINDS.usage, reading).parts),

  lastNumber: 999_999,
  seriesOf,
  fileName,
  readName,
  findNameFault,

  fieldNames: FIELD_NAMES,
  summaryFieldNumber,

  writeBill: x5Xml,
  writeSummary: (header, lines, trailer) => [x4Xml(header, lines, trailer)],
  writeAnswer: ({ role, header, errors, rejects, decimalPlaces }) =>
    role === 'acknowledgement' ? [ackXml(header)] : rejectXml(header, errors, rejects, decimalPlaces),
};
