// One month with two partners that differ only in name. The first writes XML, and the second has only the portal.
import { expect } from './fixtures';
import { DIRECTIONS } from '@/db/schema/words';
import { clearDay } from '@/lib/clearing/send/clear-day';
import type { Context } from '@/lib/core/auth/actor';
import { createDemoUsers } from '@/lib/core/auth/users/create-demo-users';
import { addMonths, periodOf } from '@/lib/core/time/calendar';
import { importFile } from '@/lib/workflows/importing/import-file';
import { MILLION, Model, type Line, type Partner, type Session } from '../simulation/model';
import { answer, detailFile, fileName, PARTNERS, pegDay, x5, setupJson } from '../simulation/world';
import { queryPortal, type Portal } from './portal';

export const PERIOD = addMonths(periodOf(new Date()), -1);
export const [BY_XML, BY_TABLE] = ['XML', 'TAB'].map((name, place): Partner => ({
  ...PARTNERS[1],
  code: `JPN${name}`,
  nspId: `00C00${place}`,
  realm: `${name.toLowerCase()}.example`,
}));
export const DAYS = ['10', '11', '12'].map((day) => `${PERIOD}-${day}`);

const model = new Model();
model.rates.set(`${PERIOD} USD`, 1_365_000n).set(`${PERIOD} JPY`, 203_100_000n);

/** Three on each day. */
export function sessionsOf(partner: Partner, direction: Session['direction']): Session[] {
  return Array.from({ length: 9 }, (_, place) => ({
    ...{ id: `${partner.code}-${direction}-${place}`, partner, direction },
    end: new Date(`${DAYS[Math.floor(place / 3)]}T1${place}:00:00Z`),
    download: BigInt((direction === 'inbound' ? 900 : 300) + 37 * place) * MILLION,
  }));
}

/** The partner's bill for the month. It overcharges the fifth session. */
export function billedLines(partner: Partner): Line[] {
  return sessionsOf(partner, 'outbound')
    .map((session) => model.price(session, PERIOD))
    .map((line, place) => (place === 4 ? { ...line, charge: line.charge * 2n } : line));
}

/** Both agreements, our accounting, and our three daily bills to each. */
export async function startMonth(ctx: Context): Promise<void> {
  const setup = JSON.parse(setupJson([BY_XML, BY_TABLE]));
  setup.agreements[1].versions[0].networks[BY_TABLE.code].format = 'table';
  const rates = [PERIOD, addMonths(PERIOD, 1)].flatMap((month) =>
    ['USD,1.365', 'JPY,203.1'].map((rate) => `${pegDay(month)},XDR,${rate}`),
  );
  const sessions = [BY_XML, BY_TABLE].flatMap((partner) =>
    DIRECTIONS.flatMap((direction) => sessionsOf(partner, direction)),
  );
  for (const bytes of [JSON.stringify(setup), ['date,base,quote,rate', ...rates, ''].join('\n'), detailFile(sessions)])
    await bring(ctx, 'file', bytes);
  for (const day of DAYS) await clearDay(ctx, { day });
  await createDemoUsers(ctx, { partner: BY_XML.code, sheets: BY_TABLE.code });
}

export async function bring(ctx: Context, name: string, bytes: string): Promise<void> {
  const { status, message } = await importFile(ctx, { name, bytes });
  expect(status, message).toBe('taken');
}

/** The first partner's files: it rejects the second session of each of the first two days, and bills the month. */
export async function exchangeXml(ctx: Context): Promise<void> {
  const partner = BY_XML;
  const ours = sessionsOf(partner, 'inbound');
  for (const day of [0, 1, 2]) {
    const bill = {
      name: fileName('DCC', partner, 'sent', day + 1),
      partner,
      direction: 'inbound',
      period: PERIOD,
    } as const;
    const rejected = day < 2 ? [{ ...model.price(ours[day * 3 + 1], PERIOD), record: 2 }] : [];
    const name = fileName(day < 2 ? 'DRC' : 'DAC', partner, 'received', day < 2 ? day + 1 : 1);
    await bring(ctx, name, answer(name, bill, rejected, ctx.now()));
  }
  const theirs = {
    name: fileName('DCC', partner, 'received', 1),
    partner,
    direction: 'outbound',
    period: PERIOD,
  } as const;
  await bring(
    ctx,
    theirs.name,
    x5(theirs, billedLines(partner), ctx.now(), { rate: 203_100_000n, day: pegDay(PERIOD) }),
  );
}

/** Every figure of a partner's month, without its name. */
export async function figuresOf(portal: Portal, { code }: Partner): Promise<Record<string, object[]>> {
  const rows = (columns: string, from: string, order: string) =>
    queryPortal(portal, `select ${columns} from ${from} where partner = '${code}' order by ${order}`);
  return {
    bills: await rows(
      'direction, sessions, upload, download, charges, taxes, charge_lines, rejected_amount, owed_charges, owed_taxes',
      `(select * from clearing_files where role in ('bill', 'summary')) f`,
      'direction, role, ordinal',
    ),
    disputes: await rows('amount, owed_amount, status', 'dispute_cases', 'amount'),
    statement: await rows(
      `position - 'partner' as position, amount, receivable_amount, payable_amount`,
      'netting_statements',
      'id',
    ),
    invoices: await rows(
      'direction, subtotal, tax, approved_total, paid, outstanding',
      'invoices join invoice_balances on invoice_id = id',
      'direction',
    ),
  };
}
