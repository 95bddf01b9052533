import { and, eq, isNull, sql } from 'drizzle-orm';
import { z } from 'zod';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { formatOf, OUR_FORMAT } from '@/lib/clearing/formats';
import { chargeHeaderFor } from '@/lib/clearing/receive/charge-header';
import type { Contract } from '@/lib/contracts/agreements/terms/contract';
import { findContract } from '@/lib/contracts/agreements/load-contracts';
import { recordAudit } from '@/lib/core/audit/record-audit';
import { inTransaction, requireRole, STAFF, type Context, type TxContext } from '@/lib/core/auth/actor';
import { lockFile, updateFile } from '@/lib/clearing/files/files';
import type { ChargeHeader, ChargeSummary } from '@/lib/clearing/files/documents';
import { sendFile } from '@/lib/clearing/outbox/send-file';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { add, round } from '@/lib/core/money/decimal';
import { canonical } from '@/lib/core/text/digests';
import type { Side } from '@/lib/settlement/books/position';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { usePeg } from '@/lib/contracts/rates/peg';
import { lastDay } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { BILLS, loadFileSums } from '@/lib/settlement/books/file-sums';
import { MonthBooks, type Account } from '@/lib/settlement/books/month-books';
import { billedFiles, summariseCharges } from './summarise-charges';

/** Writes the monthly summary of what an account's partner owes. The transaction holds the partner's lock. */
async function sendSummary(
  tx: TxContext,
  account: Account,
  contract: Contract | undefined,
  lines: ChargeSummary[],
  revisionOf?: ClearingFile,
): Promise<ClearingFile> {
  const { partner, period, currency, inbound } = account;
  const terms = contract?.versions.inbound.findLast(
    (each) => each.effectiveFrom <= lastDay(period) && each.fileCurrency === currency && each.inbound,
  );
  const network = terms?.inbound;
  if (!network) throw new Refusal(`No agreement lets ${partner} roam on our network in ${currency}.`);
  const peg = await usePeg(tx.db, { base: currency, quote: network.iotCurrency, period, pegDay: terms.pegDay });
  if (!peg)
    throw new Refusal(
      `The monthly summary to ${partner} needs the rate from ${currency} to ${network.iotCurrency} for ${monthName(period)}.`,
    );

  const [span] = await tx.db
    .select({
      earliestSession: sql<number | null>`min((${clearingFiles.header}->>'earliestSession')::float8)`,
      latestSession: sql<number | null>`max((${clearingFiles.header}->>'latestSession')::float8)`,
    })
    .from(clearingFiles)
    .where(
      and(
        BILLS,
        eq(clearingFiles.flow, 'sent'),
        eq(clearingFiles.partner, partner),
        eq(clearingFiles.period, period),
        eq(clearingFiles.currency, currency),
      ),
    );
  const { decimalPlaces } = await billedFiles(tx.db, account, terms.decimalPlaces);
  const directory = await loadDirectory(tx.db);
  const headerOf = (file: ClearingFile): ChargeHeader => ({
    ...chargeHeaderFor(directory, file, period, { network, peg, fileCurrency: currency, decimalPlaces }),
    earliestSession: span.earliestSession ?? undefined,
    latestSession: span.latestSession ?? undefined,
    isNotification: inbound.sessions === 0,
  });
  const totals = { charges: round(inbound.charges, decimalPlaces), taxes: round(inbound.taxes, decimalPlaces) };
  const format = revisionOf ? formatOf(revisionOf) : OUR_FORMAT;
  const file = await sendFile(
    tx,
    {
      ...{ partner, period, currency, decimalPlaces, ...totals },
      format,
      role: 'summary',
      direction: 'inbound',
      isTest: false,
      peggedRate: peg.rate,
      sessions: inbound.sessions,
      chargeLines: lines,
    },
    (row) => format.writeSummary!(headerOf(row), lines, { records: inbound.sessions, ...totals }),
    revisionOf,
  );
  return updateFile(tx.db, file.id, { header: headerOf(file) });
}

/** After a month was reopened, its summary stands unless the sums have changed. */
export async function sendSummaryIfNew(
  tx: TxContext,
  account: Account,
  contract: Contract | undefined,
  lines: ChargeSummary[],
): Promise<ClearingFile | undefined> {
  const { role, flow, isTest, partner, period, currency, replacedBy } = clearingFiles;
  const ofAccount = and(eq(partner, account.partner), eq(period, account.period), eq(currency, account.currency));
  const [sent] = await tx.db
    .select()
    .from(clearingFiles)
    .where(and(ofAccount, eq(role, 'summary'), eq(flow, 'sent'), eq(isTest, false), isNull(replacedBy)));
  const sums = (
    { sessions, charges, taxes }: Pick<Side, 'sessions' | 'charges' | 'taxes'>,
    of: ChargeSummary[],
  ): string => canonical([sessions, add(charges), add(taxes), of]);
  if (sent && sums(sent, sent.chargeLines) === sums(account.inbound, lines)) return undefined;
  // A partner takes a revision only of a file that it has rejected.
  const file = await sendSummary(tx, account, contract, lines, sent && mayRevise(sent) ? sent : undefined);
  if (sent) await updateFile(tx.db, sent.id, { replacedBy: file.id });
  return file;
}

/** Answers a reject of our summary with the daily files as they now stand. The closed month's money does not move. */
export async function sendSummaryRevision(ctx: Context, input: { fileId: number }): Promise<ClearingFile> {
  requireRole(ctx.actor, STAFF);
  const { fileId } = validate(z.object({ fileId: z.int32() }), input);
  return inTransaction(ctx, async (tx) => {
    const rejected = await lockFile(tx.db, fileId);
    const { partner, period, currency, name } = rejected;
    if (!mayRevise(rejected) || !period || !currency)
      throw new Refusal(`${name} is not a rejected X4 of ours that still stands.`);
    const books = new MonthBooks(period, []);
    for (const sums of await loadFileSums(
      tx.db,
      and(eq(clearingFiles.period, period), eq(clearingFiles.partner, partner)),
    ))
      books.enter(sums);
    const account = books.account(partner, currency, rejected.decimalPlaces ?? 2);
    const contract = await findContract(tx.db, partner);
    const revision = await sendSummary(tx, account, contract, await summariseCharges(tx.db, account), rejected);
    await updateFile(tx.db, fileId, { replacedBy: revision.id });
    await recordAudit(tx, {
      action: 'file.revise',
      summary: `Sent a revision of ${name}.`,
      partner,
      subject: `file:${revision.id}`,
    });
    return revision;
  });
}

export function mayRevise({ role, flow, fileErrors, replacedBy }: ClearingFile): boolean {
  return role === 'summary' && flow === 'sent' && fileErrors.length > 0 && replacedBy === null;
}
