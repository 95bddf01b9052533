import { basename } from 'node:path';
import { eq } from 'drizzle-orm';
import { users } from '@/db/schema/auth';
import { invoices } from '@/db/schema/settlement';
import type { TestSeed } from '@/db/testing/database';
import type { Context } from '@/lib/core/auth/actor';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { runPendingJobs } from '@/lib/cli/run-pending-jobs';
import { importFile } from '@/lib/workflows/importing/import-file';
import { approveInvoice } from '@/lib/settlement/invoices/approve-invoice';
import { reviewInvoice } from '@/lib/settlement/invoices/review-invoice';
import { submitInvoice } from '@/lib/settlement/invoices/submit-invoice';
import { DAYS, monthFolder, setupFiles } from './month';

// The worked month through the commands themselves, for tests that need books to start from.

export async function importAll(ctx: Context, paths: string[]): Promise<void> {
  for (const path of paths) await importFile(ctx, { name: basename(path), path });
}

/** Up to, but not including, the close. */
export async function workMonth(ctx: Context, url: string, rounds: string[] = ['round1', 'round2']): Promise<void> {
  await importAll(ctx, [...setupFiles(), ...monthFolder('accounting')]);
  for (const round of rounds) {
    await importAll(ctx, monthFolder(round));
    for (const day of DAYS) await clearDay(ctx, { day });
    await releaseAllAnswers(ctx);
    await runPendingJobs(ctx, url);
  }
}

/** The month after its first round of files, on 3 November. */
export const FIRST_ROUND: TestSeed = {
  name: 'first_round',
  fill: (t) => workMonth(t.ctx('admin', null, '2026-11-03T10:00:00Z'), t.url, ['round1']),
};

/** As a user of finance, whose account stays inactive so that nothing else notices it. */
async function as(ctx: Context, name: string): Promise<Context> {
  const account = { name, email: `${name.toLowerCase().replace(' ', '.')}@test.example`, role: 'finance' } as const;
  const [{ id }] = await ctx.db
    .insert(users)
    .values({ ...account, active: false, createdAt: ctx.now() })
    .onConflictDoUpdate({ target: users.email, set: { name } })
    .returning();
  return { ...ctx, actor: { userId: id, name, role: 'finance', partner: null } };
}

/** Gives what an approver would see of it. */
export async function submitFirstInvoice(
  ctx: Context,
  partner: string,
): Promise<{ invoiceId: number; fingerprint: string }> {
  let [invoice] = await ctx.db.select().from(invoices).where(eq(invoices.partner, partner)).orderBy(invoices.id);
  if (invoice.status === 'draft')
    invoice = await submitInvoice(await as(ctx, 'Test submitter'), { invoiceId: invoice.id });
  return { invoiceId: invoice.id, fingerprint: (await reviewInvoice(ctx.db, invoice)).fingerprint };
}

/** Submits a partner's invoice if it is a draft, and has someone else approve it. */
export async function issueInvoice(ctx: Context, partner: string): Promise<string> {
  return (await approveInvoice(await as(ctx, 'Test approver'), await submitFirstInvoice(ctx, partner))).number!;
}
