import { isDeepStrictEqual } from 'node:util';
import { eq } from 'drizzle-orm';
import { countrySpecs } from 'ibantools';
import { operatorRealms, operators } from '@/db/schema/partners';
import { recordAudit } from '@/lib/core/audit/record-audit';
import type { TxContext } from '@/lib/core/auth/actor';
import { Refusal, refusalAt } from '@/lib/core/errors/refusal';
import { markBooksStale } from '@/lib/core/jobs/mark-books-stale';
import { requestBankChange } from './bank-changes';
import { asStored } from './fields';
import { IDENTIFIER_KINDS, IDENTIFIER_LABELS, plmnKey } from './identifiers';
import type { Exchange, Operator } from './operator';

// The writes beneath the forms and the set-up import. Callers check the role and hold the directory lock.

export interface Stored {
  outcome: 'added' | 'changed' | 'unchanged';
  /** The new bank account waits for a second person; the old one stands. */
  bankPending: boolean;
}

type Row = typeof operators.$inferSelect;

export async function storeOperator(
  tx: TxContext,
  input: Operator,
  role: 'self' | 'partner',
  from: 'form' | 'file',
): Promise<Stored> {
  const operator = asStored(input);
  // Every file that we send names a NAP. An operator that runs its own radio network uses one ID for both.
  if (role === 'self' && operator.nspId && operator.napIds.length === 0) operator.napIds = [operator.nspId];
  const rows = await tx.db.select().from(operators);
  const held = rows.find((row) => row.wriCode === operator.wriCode);
  refuseOtherRole(held, role);
  refuseClashes(operator, rows);

  const previous = (held?.profile as Operator | undefined)?.bank ?? {};
  const guarded = (role === 'partner' || from === 'file') && Object.keys(previous).length > 0;
  let bankPending = false;
  if (guarded && !isDeepStrictEqual(previous, operator.bank)) {
    bankPending = await requestBankChange(tx, { partner: operator.wriCode, previous, bank: operator.bank }, from);
    operator.bank = previous;
  }

  const outcome = await write(tx, held, { ...summaryOf(operator), role, nspId: operator.nspId ?? null });
  if (outcome !== 'unchanged') {
    const { wriCode } = operator;
    await tx.db.delete(operatorRealms).where(eq(operatorRealms.wriCode, wriCode));
    if (operator.realms.length > 0)
      await tx.db.insert(operatorRealms).values(operator.realms.map((realm) => ({ realm, wriCode })));
  }
  return { outcome, bankPending };
}

export async function storeExchange(tx: TxContext, exchange: Exchange): Promise<Stored> {
  const [held] = await tx.db.select().from(operators).where(eq(operators.wriCode, exchange.wriCode));
  refuseOtherRole(held, 'exchange');
  const outcome = await write(tx, held, { ...summaryOf(asStored(exchange)), role: 'exchange', nspId: null });
  return { outcome, bankPending: false };
}

function summaryOf(profile: Operator | Exchange): Pick<Row, 'wriCode' | 'name' | 'profile'> {
  return { wriCode: profile.wriCode, name: profile.name, profile };
}

async function write(tx: TxContext, held: Row | undefined, row: Row): Promise<Stored['outcome']> {
  if (held && isDeepStrictEqual(held.profile, row.profile)) return 'unchanged';
  checkCountry(row.profile, held?.profile);
  // Setting the key, even to itself, would wait for every transaction that has written a row of this operator's.
  const { wriCode, ...changes } = row;
  await tx.db.insert(operators).values(row).onConflictDoUpdate({ target: operators.wriCode, set: changes });
  const noun = row.role === 'self' ? 'operator' : row.role;
  await recordAudit(tx, {
    action: `${noun}.${held ? 'change' : 'add'}`,
    summary: `${held ? 'Changed' : 'Added'} ${noun} ${row.name} (${wriCode}).`,
    partner: row.role === 'partner' ? wriCode : null,
    subject: `${noun}:${wriCode}`,
    details: { before: held?.profile, after: row.profile },
  });
  await markBooksStale(tx.db);
  return held ? 'changed' : 'added';
}

/** A country that is on record may stay, so that the rest can be changed. */
function checkCountry({ wriCode, country }: Exchange, held: Exchange | undefined): void {
  // These are the countries of ISO 3166-1, and Kosovo.
  if (!country || country === held?.country || Object.hasOwn(countrySpecs, country)) return;
  const meant = new Intl.Locale('en', { region: country }).region;
  const advice = meant && Object.hasOwn(countrySpecs, meant) ? `. Did you mean ${meant}?` : ', such as DE.';
  const message = `${country} is not an ISO 3166 country${advice}`;
  throw new Refusal(`${wriCode}: ${message}`, { country: message });
}

function refuseOtherRole(held: Row | undefined, role: Row['role']): void {
  if (held && held.role !== role) throw refusalAt('wriCode', `The code ${held.wriCode} belongs to ${held.name}.`);
}

function refuseClashes(operator: Operator, rows: Row[]): void {
  if (operator.wrx && !rows.some((row) => row.role === 'exchange' && row.wriCode === operator.wrx))
    throw refusalAt('wrx', `${operator.wriCode} names the exchange ${operator.wrx}, which is not on record.`);
  for (const row of rows) {
    if (row.role === 'exchange' || row.wriCode === operator.wriCode) continue;
    const other = row.profile as Operator;
    const clash = (field: string, what: string): Refusal =>
      refusalAt(field, `${operator.wriCode} cannot have ${what}: it belongs to ${other.name} (${other.wriCode}).`);
    for (const kind of IDENTIFIER_KINDS) {
      const keyOf = kind === 'plmns' ? plmnKey : String;
      const shared = operator[kind]?.find((id) => other[kind]?.some((theirs) => keyOf(theirs) === keyOf(id)));
      if (shared) throw clash(kind, `the ${IDENTIFIER_LABELS[kind]} ${shared}`);
    }
    if (operator.nspId && other.nspId === operator.nspId) throw clash('nspId', `NSP ID ${operator.nspId}`);
    const realm = operator.realms.find((candidate) => other.realms.includes(candidate));
    if (realm) throw clash('realms', `the realm ${realm}`);
  }
}
