import { inArray } from 'drizzle-orm';
import { lockDirectory, lockPartners } from '@/db/locks';
import { operators } from '@/db/schema/partners';
import { inTransaction, MANAGERS, requireRole, type Context, type TxContext } from '@/lib/core/auth/actor';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { barSubscriber, sumUpBars } from '@/lib/contracts/partners/barred';
import { findSelf, loadDirectory } from '@/lib/contracts/partners/directory';
import { storeExchange, storeOperator, type Stored } from '@/lib/contracts/partners/store-operator';
import { counted } from '@/lib/core/text/wording';
import { importAgreement } from './import-agreement';
import { importDeal } from './import-deal';
import { setupSchema, unknownKeys, type Setup } from './setup-format';

export interface SetupImported {
  /** How many of each were added or changed. */
  operators: number;
  exchanges: number;
  agreements: number;
  deals: number;
  barred: number;
  changed: boolean;
  message: string;
  warnings: string[];
}

/** Takes a parsed set-up file, whole or not at all. It adds and updates; it never removes. */
export async function importSetup(ctx: Context, json: unknown): Promise<SetupImported> {
  requireRole(ctx.actor, MANAGERS);
  const setup = validate(setupSchema, json);
  const given = json as Record<'operators' | 'exchanges', object[]>;
  const ignored = unknownKeys(json, setup);
  const warnings = ignored.length > 0 ? [`Ignored unknown keys: ${ignored.slice(0, 10).join(', ')}.`] : [];

  return inTransaction(ctx, async (tx) => {
    await lockDirectory(tx.db);
    const self = await findSelf(tx.db);
    if (self && self.wriCode !== setup.self)
      throw new Refusal(`The file's "self" is ${setup.self}, but this install serves ${self.wriCode}.`);
    const counts = { ...(await importOperators(tx, setup, given, warnings)), agreements: 0, deals: 0, barred: 0 };

    const directory = await loadDirectory(tx.db);
    const ours = setup.agreements.filter((agreement) => agreement.parties.includes(setup.self));
    const skipped = setup.agreements.filter((agreement) => !ours.includes(agreement));
    if (skipped.length > 0)
      warnings.push(`Left out, as ${setup.self} is no party: ${skipped.map((each) => each.reference).join(', ')}.`);
    const { deals = [] } = setup;
    await lockPartners(tx.db, [
      ...ours.flatMap((agreement) => agreement.parties),
      ...deals.flatMap((deal) => deal.partners),
    ]);
    // Terminated ones first: their successors may be signed only once they have ended.
    const ended = (agreement: Setup['agreements'][number]): number => Number(agreement.status === 'terminated');
    for (const agreement of ours.toSorted((a, b) => ended(b) - ended(a)))
      if (await importAgreement(tx, directory, agreement, warnings)) counts.agreements++;

    for (const deal of deals) if (await importDeal(tx, deal, warnings)) counts.deals++;

    const bars = [];
    for (const bar of setup.barred)
      bars.push({ ...bar, outcome: await barSubscriber(tx, { ...bar, since: bar.since ?? new Date(0) }) });
    const barred = sumUpBars(bars);
    counts.barred = barred.added;
    warnings.push(...barred.warnings);

    const changed = Object.values(counts).some((count) => count > 0);
    return { ...counts, changed, warnings, message: changed ? describe(counts) : 'This set-up is already on record.' };
  });
}

async function importOperators(
  tx: TxContext,
  setup: Setup,
  given: Record<'operators' | 'exchanges', object[]>,
  warnings: string[],
): Promise<Pick<SetupImported, 'operators' | 'exchanges'>> {
  const codes = [...setup.operators, ...setup.exchanges].map((each) => each.wriCode);
  const held = await tx.db.select().from(operators).where(inArray(operators.wriCode, codes));
  // What the file leaves out stays as it is on record.
  const merged = <Entry extends { wriCode: string }>(entry: Entry, raw: object): Entry => ({
    ...entry,
    ...held.find((row) => row.wriCode === entry.wriCode)?.profile,
    ...Object.fromEntries(Object.entries(entry).filter(([key]) => key in raw)),
  });
  const count = ({ outcome }: Stored): number => Number(outcome !== 'unchanged');

  const counts = { operators: 0, exchanges: 0 };
  for (const [index, exchange] of setup.exchanges.entries())
    counts.exchanges += count(await storeExchange(tx, merged(exchange, given.exchanges[index])));
  for (const [index, operator] of setup.operators.entries()) {
    const role = operator.wriCode === setup.self ? 'self' : 'partner';
    const stored = await storeOperator(tx, merged(operator, given.operators[index]), role, 'file');
    if (stored.bankPending)
      warnings.push(`The new bank account of ${operator.wriCode} waits for a second person's approval.`);
    counts.operators += count(stored);
  }
  return counts;
}

function describe(counts: Pick<SetupImported, 'operators' | 'exchanges' | 'agreements' | 'deals' | 'barred'>): string {
  const nouns = {
    operators: 'operator',
    exchanges: 'exchange',
    agreements: 'agreement',
    deals: 'deal',
    barred: 'barred subscriber',
  };
  const parts = (Object.keys(nouns) as (keyof typeof nouns)[])
    .filter((key) => counts[key] > 0)
    .map((key) => counted(counts[key], nouns[key]));
  return `Added or updated ${new Intl.ListFormat('en-GB').format(parts)}.`;
}
