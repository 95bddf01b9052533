import { z } from 'zod';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import type { Context } from '@/lib/core/auth/actor';
import { NotFound } from '@/lib/core/errors/refusal';
import type { Decimal } from '@/lib/core/money/decimal';
import { dayOf, type Day } from '@/lib/core/time/calendar';
import type { InvoiceLedger } from './cases/invoice-ledger';
import { invoiceRoom, overlapOnInvoice, overlapOnSessions } from './cases/invoice-room';
import { NEGOTIATORS } from './make-move';
import { idSchema } from './cases/moves';
import { findDisputableFile, obstacleToDispute, windowEnd } from './open-case';
import { caseFieldsOf } from './cases/sync-cases';

export type CaseSubject = { id: number; name: string; until?: Day; obstacle?: string; overlap?: string } & (
  | { kind: 'file'; recordNumbers: number[] | null }
  | { kind: 'invoice'; direction: Direction; total: Decimal; currency: string }
);

const id = z.coerce.number().pipe(idSchema);
const querySchema = z.union([
  z.object({
    file: id,
    records: z
      .string()
      .regex(/^\d{1,9}(,\d{1,9})*$/)
      .optional(),
  }),
  z.object({ invoice: id, direction: z.enum(['inbound', 'outbound']) }),
]);

/** What a new case would be about, and whether one can still be opened. */
export async function describeSubject(ctx: Context, ledger: InvoiceLedger, query: unknown): Promise<CaseSubject> {
  const { data } = querySchema.safeParse(query);
  if (!data) throw new NotFound('Open a dispute from a file or an invoice.');
  const window = (until: Day): { until: Day; obstacle?: string } => ({
    until,
    obstacle: dayOf(ctx.now()) > until ? `The agreement’s window for disputing this ended on ${until}.` : undefined,
  });
  if ('invoice' in data) {
    const room = await invoiceRoom(ctx, ledger, data.direction, data.invoice);
    const { partner, period, issuedOn, number, ...invoice } = room;
    return {
      kind: 'invoice',
      ...invoice,
      name: number,
      overlap: overlapOnInvoice(room),
      ...window(await windowEnd(ctx, { partner, direction: invoice.direction, period }, issuedOn)),
    };
  }
  const file = await findDisputableFile(ctx, data.file);
  const recordNumbers = data.records?.split(',').map(Number) ?? null;
  const subject = { kind: 'file', id: file.id, name: file.name, recordNumbers } as const;
  const obstacle = NEGOTIATORS.includes(ctx.actor.role)
    ? obstacleToDispute(file)
    : 'A roaming manager disputes sessions.';
  if (obstacle) return { ...subject, obstacle };
  return {
    ...subject,
    overlap: await overlapOnSessions(ctx, caseFieldsOf(file)),
    ...window(await windowEnd(ctx, caseFieldsOf(file), dayOf(file.recordedAt))),
  };
}
