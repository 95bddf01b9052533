import { sql } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { readMigrations } from '@/db/migrate';
import { on } from '@/lib/workflows/amending/testing/amend';
import { idsIn, inbound, scenario, setup, version } from '@/lib/clearing/testing/scenario';
import { listGaps } from '@/lib/usage/suspense/lack-of-service';
import { suspenseList } from '@/lib/usage/suspense/suspense';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { withdrawTermination } from './change-status';
import { getSignedPaper } from '@/lib/contracts/agreements/export/signed-paper';
import { getAgreement } from '../get-agreement';

/** Puts the tables back as the first release had them, changes them, and migrates them again. */
async function upgradeFrom({ t }, stored) {
  const { text } = readMigrations().find(({ name }) => name.startsWith('0013'))!;
  await t.db.execute(
    sql.raw(`alter table agreements drop column terminated_from, drop column suspensions;
      alter table agreement_responses drop column shared;
      alter table agreement_versions disable trigger signed_version_never_changes;
      ${stored}; ${text}`),
  );
}

test('sessions that were rated in a gap wait after the upgrade, and those that were billed stand', async () => {
  const s = await scenario(setup([version(), version({ effectiveFrom: '2026-07-01' })]));
  await s.ingest(
    inbound('sent', on('2026-06-10')),
    inbound('rated', on('2026-06-20')),
    inbound('july', on('2026-07-01')),
  );
  const [sent] = await s.clear('2026-06-10');
  await upgradeFrom(s, `update agreement_versions set terms = terms || '{"expiresOn": "2026-05-31"}' where number = 1`);

  expect(idsIn(await s.xml((await s.clear('2026-07-01'))[0]))).toEqual(['july']);
  expect(await suspenseList(s.ctx).rows()).toMatchObject([{ multiSessionId: 'rated' }]);
  expect(await s.position('inbound')).toMatchObject({ owed: '2.20' });
  expect((await verifyBooks(s.ctx)).ok).toBe(true);
  expect(await listGaps(s.ctx, await getAgreement(s.ctx, 1))).toMatchObject([{ bill: { id: sent.id } }]);
  expect(await s.t.db.execute(sql`select title from notifications`)).toEqual([
    { title: 'No version of RA-1 covers 2026-06-01 to 2026-06-30' },
  ]);
});

test.each([
  ['2999-01-01', 'commercial'],
  ['2026-02-01', 'terminated'],
])('an agreement stored as terminated from %s is %s', async (until, status) => {
  const s = await scenario();
  const commercialPeriods = [{ from: '2026-01-01', until }];
  await upgradeFrom(
    s,
    `update agreements set status = 'terminated', commercial_periods = '${JSON.stringify(commercialPeriods)}'`,
  );
  expect(await getAgreement(s.ctx, 1)).toMatchObject({ status, commercialPeriods });
  const withdrawn = await withdrawTermination(s.ctx, { agreementId: 1 }).then(
    () => true,
    () => false,
  );
  expect(withdrawn).toBe(status === 'commercial');
});

test.each([
  ['bilateral', 'paper.pdf'],
  ['multilateral', 'There is no such paper.'],
])('asking for the stored paper of a %s agreement, the partner gets: %s', async (kind, answer) => {
  const s = await scenario();
  await upgradeFrom(
    s,
    `update agreements set kind = '${kind}';
     with blob as (insert into blobs (size, sha256) values (0, '') returning id)
     insert into agreement_responses (version_id, partner, kind, by_name, at, blob_id, file_name)
     select 1, 'THEMOP', 'paper', 'Signer', now(), id, 'paper.pdf' from blob`,
  );
  const asked = getSignedPaper(s.t.ctx('partner', 'THEMOP'), 1, 1);
  expect(
    await asked.then(
      ({ name }) => name,
      ({ message }) => message,
    ),
  ).toBe(answer);
});
