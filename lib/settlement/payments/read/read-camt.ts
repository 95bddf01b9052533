import { Refusal } from '@/lib/core/errors/refusal';
import { parseTime } from '@/lib/core/io/parse-time';
import type { Reading } from '@/lib/core/io/reading';
import { smallSource, type Source } from '@/lib/core/io/source';
import { quote } from '@/lib/core/io/text';
import { attribute, find, findAll, readXmlRecords, textAt, type XmlElement } from '@/lib/core/io/xml';
import { isDecimal, sum } from '@/lib/core/money/decimal';
import { dayOfEpoch } from '@/lib/core/time/calendar';
import { groupByAccount, instructedOf, joinTexts, signed, type Balance, type Section } from './group-entries';
import type { Statement, StatementEntry } from './statement';

/** Reads any version of ISO 20022 camt.053, with or without an envelope. It need not meet its schema. */
export async function readCamt(source: Source, reading: Reading): Promise<Statement[]> {
  const sections: Section[] = [];
  let currency: string | undefined;
  const isContainer = (key: string): boolean => !['grphdr', 'apphdr', 'acct', 'bal', 'ntry', 'txssummry'].includes(key);
  for await (const elements of readXmlRecords(smallSource(source), reading, isContainer)) {
    for (const element of elements) {
      if (element.key === 'acct') {
        const account = textAt(element, 'id', 'iban') ?? textAt(element, 'id', 'othr', 'id') ?? '';
        sections.push({ line: element.line, account, entries: [] });
        currency = textAt(element, 'ccy');
      }
      if (element.key !== 'bal' && element.key !== 'ntry') continue;
      if (sections.length === 0) sections.push({ line: element.line, account: '', entries: [] });
      const section = sections[sections.length - 1];
      if (element.key === 'bal') {
        const type = textAt(element, 'tp', 'cdorprtry', 'cd') ?? textAt(element, 'tp', 'cd');
        if (type === 'OPBD' || (type === 'PRCD' && !section.opening)) section.opening = readAmount(element, currency);
        if (type === 'CLBD') section.closing = readAmount(element, currency);
      } else if (isBooked(element)) section.entries.push(readEntry(element, currency));
      else reading.notes.add('Left out entries that are not booked yet', element.line);
    }
  }
  return groupByAccount('camt.053', sections);
}

function isBooked(entry: XmlElement): boolean {
  const status = textAt(entry, 'sts', 'cd') ?? textAt(entry, 'sts', 'prtry') ?? textAt(entry, 'sts') ?? 'BOOK';
  return status.toUpperCase() === 'BOOK';
}

/** The indicator gives the direction of a reversal too, so RvslInd changes nothing. */
function readAmount(element: XmlElement, accountCurrency: string | undefined): Balance {
  const amount = find(element, 'amt');
  const place = `Line ${(amount ?? element).line}`;
  const written = amount?.text.trim() ?? '';
  const digits = /^\+?0*(\d{0,18}?)(?:\.(\d{0,8}))?$/.exec(written.slice(0, 60));
  if (!digits || !/\d/.test(written) || written.length > 60)
    throw new Refusal(`${place}: Amt ${quote(written)} is not an amount such as 1250.00.`);
  const currency = (attribute(amount, 'ccy') ?? accountCurrency ?? '').toUpperCase();
  if (!/^[A-Z]{3}$/.test(currency)) throw new Refusal(`${place}: the amount has no currency code.`);
  const side = textAt(element, 'cdtdbtind')?.toUpperCase();
  if (side !== 'CRDT' && side !== 'DBIT') throw new Refusal(`${place}: CdtDbtInd is neither CRDT nor DBIT.`);
  return { amount: signed((digits[1] || '0') + (digits[2] ? `.${digits[2]}` : ''), side === 'DBIT'), currency };
}

/** The entry's own, or that of all its transactions together. */
function readInstructed(
  entry: XmlElement,
  details: XmlElement[],
  currency: string,
): Pick<StatementEntry, 'instructed'> {
  const path = ['amtdtls', 'instdamt', 'amt'];
  const amounts = (find(entry, ...path) ? [entry] : details).map((element) => find(element, ...path));
  const figures = amounts.map((amount) => amount?.text.trim().replace(/^\./, '0.').replace(/\.$/, '') ?? '');
  const [first = '', ...others] = new Set(amounts.map((amount) => attribute(amount, 'ccy')?.toUpperCase()));
  if (others.length > 0 || !figures.every(isDecimal)) return {};
  return instructedOf({ currency }, figures.length === 1 ? figures[0] : sum(figures), first);
}

function readEntry(entry: XmlElement, accountCurrency: string | undefined): StatementEntry {
  const dated = find(entry, 'bookgdt') ?? find(entry, 'valdt');
  const written = textAt(dated, 'dt') ?? textAt(dated, 'dttm') ?? '';
  const time = parseTime(written);
  if (!time) throw new Refusal(`Line ${(dated ?? entry).line}: the booking date ${quote(written)} is not a date.`);
  const { amount, currency } = readAmount(entry, accountCurrency);
  const details = findAll(entry, 'ntrydtls', 'txdtls');
  const texts = (...path: string[]): string[] =>
    details.flatMap((detail) => findAll(detail, ...path)).map((element) => element.text.trim());
  const remittance = joinTexts([
    ...texts('rmtinf', 'strd', 'cdtrrefinf', 'ref'),
    ...texts('rmtinf', 'strd', 'rfrddocinf', 'nb'),
    ...texts('rmtinf', 'ustrd'),
    ...texts('rmtinf', 'strd', 'addtlrmtinf'),
  ]);
  const endToEnd = texts('refs', 'endtoendid').filter((id) => id !== 'NOTPROVIDED');
  const party = amount.startsWith('-') ? 'cdtr' : 'dbtr';
  const names = new Set([...texts('rltdpties', party, 'nm'), ...texts('rltdpties', party, 'pty', 'nm')]);
  return {
    date: dayOfEpoch(time.local),
    amount,
    currency,
    reference: remittance || joinTexts([...endToEnd, ...texts('addtltxinf'), textAt(entry, 'addtlntryinf')]),
    counterparty: names.size === 1 ? [...names][0] : undefined,
    bankReference: textAt(entry, 'acctsvcrref') ?? textAt(entry, 'ntryref'),
    ...readInstructed(entry, details, currency),
  };
}
