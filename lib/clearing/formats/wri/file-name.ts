import type { ChargeRole, FileRole } from '@/db/schema/words';
import type { ChargeHeader } from '@/lib/clearing/files/documents';
import type { NameFacts } from '@/lib/clearing/files/format';
import { KINDS } from './read/kinds';

/** The prefix, such as DCC, says: daily or monthly; charges, rejects or acknowledgement; charge or test. */
const NAME = /^(?<prefix>[DM][CRA][CT])_(?<sender>[A-Z0-9]{6})(?<recipient>[A-Z0-9]{6})_(?<number>\d{6})$/;

export function seriesOf({ role, isTest, answers }: { role: FileRole; isTest: boolean; answers?: FileRole }): string {
  const content = role === 'acknowledgement' ? 'A' : answers ? 'R' : 'C';
  return `${(answers ?? role) === 'summary' ? 'M' : 'D'}${content}${isTest ? 'T' : 'C'}`;
}

export function fileName(prefix: string, sender: string, recipient: string, number: number): string {
  return `${prefix}_${sender}${recipient}_${String(number).padStart(6, '0')}`;
}

export function readName(name: string): NameFacts {
  const parts = NAME.exec(name)?.groups;
  const stated = parts && { sender: parts.sender, recipient: parts.recipient, number: Number(parts.number) };
  return { series: name.slice(0, 3), isMonthly: name[0] === 'M', isTest: name[2] === 'T', ...stated };
}

export function findNameFault(name: string, role: ChargeRole, header: Partial<ChargeHeader>): string | undefined {
  const parts = NAME.exec(name)?.groups;
  if (!parts) return `"${name}" is not of the form <prefix>_<sender><recipient>_<six digits>.`;
  const { fileName: stated = name, sender = parts.sender, recipient = parts.recipient } = header;
  const prefix = seriesOf({ role, isTest: header.isTest ?? parts.prefix.endsWith('T') });
  if (stated !== name) return `The file is named ${name}, but its header says ${stated}.`;
  if (parts.prefix !== prefix)
    return `The name of ${header.isTest ? 'a test' : 'an'} ${KINDS[role]} starts with ${prefix}, not ${parts.prefix}.`;
  if (sender !== parts.sender) return `The name says it is from ${parts.sender}, but its header says ${sender}.`;
  if (recipient !== parts.recipient)
    return `The name says it is for ${parts.recipient}, but its header says ${recipient}.`;
  return undefined;
}
