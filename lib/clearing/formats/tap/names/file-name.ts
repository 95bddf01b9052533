import type { FileRole } from '@/db/schema/words';
import type { ChargeHeader } from '../../../files/documents';
import type { NameFacts, SeriesOf } from '../../../files/format';

/** What systems add to a name, such as ".tap311", is left off. */
const NAME = /^(?<prefix>[CT]D|[RA][CT])(?<sender>[A-Z0-9]{5})(?<recipient>[A-Z0-9]{5})(?<number>\d{5})(?!\d)/;

const PREFIXES: Partial<Record<FileRole, [charged: string, test: string]>> = {
  bill: ['CD', 'TD'],
  'bill-reject': ['RC', 'RT'],
  acknowledgement: ['AC', 'AT'],
};

export const fiveDigits = (number: number): string => String(number).padStart(5, '0');

/** Each pair of codes counts by itself. */
export const seriesOf = ({ role, isTest, sender = '', recipient = '' }: SeriesOf): string =>
  PREFIXES[role]![Number(isTest)] + sender + recipient;

export const nameFrom = (file: SeriesOf, number: number): string => seriesOf(file) + fiveDigits(number);

export function readName(name: string): NameFacts {
  const parts = NAME.exec(name)?.groups;
  const stated = parts && { sender: parts.sender, recipient: parts.recipient, number: Number(parts.number) };
  return { series: name.slice(0, 12), isMonthly: false, isTest: parts?.prefix.includes('T') ?? false, ...stated };
}

/** The content says which file it is, so one that was saved under any other name is still taken. */
export const nameOfArrival = (bareName: string, { fileName }: { fileName?: string }): string =>
  NAME.exec(bareName.toUpperCase())?.[0] ?? fileName ?? bareName;

export function findNameFault(name: string, _role: unknown, { fileName }: Partial<ChargeHeader>): string | undefined {
  return fileName && fileName !== name ? `The file is named ${name}, but by its content it is ${fileName}.` : undefined;
}
