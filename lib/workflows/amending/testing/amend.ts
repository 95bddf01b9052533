import { adjustments } from '@/db/schema/settlement';
import { saveDraft, startAmendment } from '@/lib/contracts/agreements/edit-draft';
import { getAgreement } from '@/lib/contracts/agreements/get-agreement';
import { acceptProposal, proposeVersion } from '@/lib/contracts/agreements/negotiate';
import { inbound, NETWORK, scenario, version } from '@/lib/clearing/testing/scenario';
import { positions } from '@/lib/settlement/books/positions';
import { epochOf } from '@/lib/core/time/calendar';

// A session is one megabyte at 1.00, plus ten per cent.
export const agreementId = 1;
export const on = (day) => ({ time: epochOf(`${day}T12:00:00Z`) });
export const priced = (price) => ({ tariffs: [{ ...NETWORK.tariffs[0], price }] });

export async function draft(s, effectiveFrom, price, values = {}) {
  await startAmendment(s.ctx, { agreementId, effectiveFrom });
  await saveDraft(s.ctx, { agreementId }, version({ effectiveFrom, ...values }, priced(price)));
}

export async function sign(s) {
  await proposeVersion(s.ctx, { agreementId });
  const { digest } = (await getAgreement(s.ctx, agreementId)).pending!;
  await acceptProposal(s.t.ctx('partner', 'THEMOP', s.ctx.now()), { agreementId, digest });
}

export const posted = async (s) =>
  (await s.t.db.select().from(adjustments).orderBy(adjustments.id)).map(
    (row) => `${row.period} ${row.direction} ${row.charge} ${row.tax}`,
  );
export const position = async (s, period = '2026-10') => (await positions(s.ctx, { period }))[0];

export async function billedMonth() {
  const s = await scenario();
  await s.ingest(inbound('a', on('2026-10-08')), inbound('b', on('2026-10-10')), inbound('c', on('2026-10-10')));
  const [file] = await s.clear('2026-10-10');
  return { ...s, file };
}
