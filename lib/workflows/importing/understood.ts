import { FileTotals, taxOf } from '@/lib/clearing/files/totals';
import { Question, type Understood } from '@/lib/core/io/reading';
import type { Table } from '@/lib/core/io/table/layout';
import { previewOf, sourceKeyOf } from '@/lib/core/io/table/preview';
import { groupBy } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { add, round, sum } from '@/lib/core/money/decimal';
import { fromMicros } from '@/lib/core/money/micros';
import { grouped } from '@/lib/core/text/wording';
import { isoTime } from '@/lib/core/time/calendar';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import type { StatementEntry } from '@/lib/settlement/payments/read/statement';
import type { Content } from './identify/content';
import type { Taken } from './take-content';

const ROWS = 5;

/** Reads the whole table and keeps nothing, so that a person can see how it is read before it counts. */
export async function askToConfirm(content: Content, table: Table, notes: () => string[]): Promise<Question> {
  const understood = { ...(await understand(content)), notes: notes(), source: sourceKeyOf(table) };
  return new Question('This is the first table with these headings. Check how it is read.', {
    option: 'mapping',
    preview: { ...previewOf(table), understood },
  });
}

/** What a person's confirmation quotes. */
export const readingKeyOf = ({ table, format }: Content): string => (table ? sourceKeyOf(table) : format);

/** A bill is always seen before it is sent, as it would be taken. */
export function askToSend(content: Content, { message, billed = [] }: Taken, notes: string[]): Question {
  const totals = new FileTotals();
  for (const session of billed) totals.add(session);
  const places = billed[0]?.taxableAmount.split('.')[1]?.length ?? 0;
  const { records, upload, download, charges, taxes } = totals.trailer(places);
  const understood: Understood = {
    source: readingKeyOf(content),
    notes,
    headings: ['User name', 'Ended (GMT)', 'Seconds', 'Bytes up', 'Bytes down', 'Charge', 'Tax'],
    rows: billed
      .slice(0, ROWS)
      .map((session) => [
        session.username,
        isoTime(session.endTime),
        ...[session.duration, session.upload, session.download, session.taxableAmount].map(grouped),
        grouped(fromMicros(taxOf(session), places)),
      ]),
    totals: Object.entries({ Sessions: records, Bytes: add(upload, download), Charges: charges, Tax: taxes }).map(
      ([label, value]) => ({ label, value: grouped(value) }),
    ),
  };
  const columns = content.table
    ? previewOf(content.table)
    : { headings: [], rows: [], guess: { kind: 'bill' as const, columns: {} } };
  return new Question(`Not sent yet. It would be ${message}`, {
    option: 'mapping',
    preview: { ...columns, understood },
  });
}

type Shown = Pick<Understood, 'headings' | 'rows' | 'totals'>;

async function understand(content: Content): Promise<Shown> {
  const shown = <Item>(items: Item[], headings: string[], cells: (item: Item) => string[]): Shown => ({
    headings,
    rows: items.slice(0, ROWS).map(cells),
    totals: [{ label: 'Rows', value: grouped(items.length) }],
  });
  switch (content.kind) {
    case 'statement': {
      const entries = (await content.read()).flatMap((statement) => statement.entries);
      const cells = ({ date, amount, currency, reference }: StatementEntry): string[] => [
        date,
        `${amount} ${currency}`,
        reference,
      ];
      return { ...shown(entries, ['Booked on', 'Amount', 'Text'], cells), totals: totalsInAndOut(entries) };
    }
    case 'rates':
      return shown(await content.read(), ['Date', 'Rate'], ({ date, base, quote, rate }) => [
        date,
        `1 ${base} = ${rate} ${quote}`,
      ]);
    case 'partners':
      return shown(await content.read(), ['Code', 'Name'], ({ partner }) => [
        String(partner.wriCode),
        String(partner.name),
      ]);
    case 'barred':
      return shown(await content.read(), ['Subscriber'], ({ subscriber }) => [subscriber]);
    case 'accounting':
    case 'X3':
      return understandSessions(content.read());
    default:
      throw new Error(`${content.kind} is never a table`);
  }
}

function totalsInAndOut(entries: StatementEntry[]): Shown['totals'] {
  const byCurrency = [...groupBy(entries, ({ currency }) => currency)].flatMap(([currency, own]) =>
    [false, true].map((isOut) => {
      const amounts = own.map(({ amount }) => amount).filter((amount) => amount.startsWith('-') === isOut);
      const value = `${round(sum(amounts), currencyPlaces(currency))} ${currency}`;
      return { label: isOut ? 'Money out' : 'Money in', value };
    }),
  );
  return [{ label: 'Entries', value: grouped(entries.length) }, ...byCurrency];
}

async function understandSessions(batches: AsyncIterable<AccountingRecord[]>): Promise<Shown> {
  const rows: string[][] = [];
  let [count, uploaded, downloaded] = [0, 0n, 0n];
  for await (const batch of batches) {
    for (const { username = '', time, duration = 0, upload = 0, download = 0 } of batch) {
      if (count++ < ROWS) rows.push([username, isoTime(time), ...[duration, upload, download].map(grouped)]);
      uploaded += BigInt(upload);
      downloaded += BigInt(download);
    }
  }
  return {
    headings: ['User name', 'Ended (GMT)', 'Seconds', 'Bytes up', 'Bytes down'],
    rows,
    totals: [
      { label: 'Rows', value: grouped(count) },
      { label: 'Bytes up', value: grouped(uploaded) },
      { label: 'Bytes down', value: grouped(downloaded) },
    ],
  };
}
