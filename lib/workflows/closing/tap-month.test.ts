import { and, eq } from 'drizzle-orm';
import { expect, test } from 'vitest';
import { clearingFiles } from '@/db/schema/clearing';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { releaseAllAnswers } from '@/lib/clearing/send/release-answer';
import { sendRevision } from '@/lib/clearing/send/send-revision';
import { NETWORK } from '@/lib/clearing/testing/scenario';
import { ber, decode, valuesOf } from '@/lib/clearing/testing/tap-files';
import { tapScenario, tapSetup, tapVersion } from '@/lib/clearing/testing/tap-scenario';
import { findFiles } from '@/lib/clearing/visibility/visible-files';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { readWholeBlob } from '@/lib/core/io/blobs';
import { add, isZero } from '@/lib/core/money/decimal';
import { addDays, eachDay, epochOf } from '@/lib/core/time/calendar';
import { positions } from '@/lib/settlement/books/positions';
import { record } from '@/lib/usage/accounting/testing/records';
import { postAmendments } from '@/lib/workflows/amending/post-amendments';
import { importFile } from '@/lib/workflows/importing/import-file';
import { closeMonth } from './close-month';

const NETWORKS = {
  USUSUS: { realm: 'us.example', name: '4site.US:US', plmn: '00101' },
  THEMOP: { realm: 'them.example', name: '0THEM1', plmn: '99902' },
};

/** Both operators' accounting of one day: a Wi-Fi session and a mobile one each way. */
function trafficOn(day) {
  const time = epochOf(`${day}T12:00:00Z`);
  return Object.values(NETWORKS).flatMap((visited, place, both) => {
    const home = both[1 - place];
    const named = (kind) => ({ multiSessionId: `${kind}${place}-${day}`, sessionId: `${kind}${place}-${day}`, time });
    return [
      record({
        ...named('W'),
        username: `anonymous@${home.realm}`,
        operatorName: visited.name,
        download: (time % 7919) * 1000,
      }),
      record({
        ...named('M'),
        username: undefined,
        imsi: `${home.plmn}0000000001`,
        servingPlmn: visited.plmn,
        chargingId: String(time),
        upload: 3e6,
      }),
    ];
  });
}

test('two installs clear a month by TAP, with planted faults, and end with the same figures', async () => {
  const agreed = [
    tapVersion(),
    tapVersion({ effectiveFrom: '2026-10-28' }, { tariffs: [{ ...NETWORK.tariffs[0], price: '0.737' }] }),
  ];
  // We have yet to enter the new price, and they have.
  const [us, them] = [await tapScenario(tapSetup(agreed.slice(0, 1))), await tapScenario(tapSetup(agreed, 'THEMOP'))];
  const at = (side, time) => side.t.ctx('admin', null, time);
  const delivered = new Set();
  const faults = {
    CDUSUS1THEM100002: () => undefined,
    CDTHEM1USUS100003(bytes) {
      const [root] = decode(bytes);
      valuesOf([root], 415)[0][0] ^= 1;
      return ber(root);
    },
  };

  /** Until neither has anything more to say. A fault strikes a file once. */
  async function exchange(time) {
    for (let moved = true; moved;) {
      moved = false;
      for (const [from, to] of [
        [us, them],
        [them, us],
      ]) {
        for (const file of await from.t.db
          .select()
          .from(clearingFiles)
          .where(eq(clearingFiles.flow, 'sent'))
          .orderBy(clearingFiles.id)) {
          const key = `${file.name} ${file.revision}`;
          if (delivered.has(key)) continue;
          delivered.add(key);
          const bytes = (faults[file.name] ?? ((same) => same))(await readWholeBlob(from.t.db, file.blobId));
          delete faults[file.name];
          const outcome = bytes && (await importFile(at(to, time), { name: file.name, bytes }));
          expect(outcome?.status, outcome?.message).not.toBe('refused');
          moved = true;
        }
        expect((await releaseAllAnswers(at(to, time))).waiting).toEqual([]);
      }
    }
  }
  const figures = async (period) => {
    const [[ours], [theirs]] = await Promise.all([us, them].map(({ ctx }) => positions(ctx, { period })));
    const of = ({ sessions, bytes, charges, taxes, disputed }) => [
      sessions,
      bytes,
      add(charges),
      add(taxes),
      add(disputed),
    ];
    expect([of(theirs.outbound), of(theirs.inbound)]).toEqual([of(ours.inbound), of(ours.outbound)]);
    return ours;
  };
  const sentBy = (side, role) =>
    side.t.db
      .select()
      .from(clearingFiles)
      .where(and(eq(clearingFiles.flow, 'sent'), eq(clearingFiles.role, role)))
      .orderBy(clearingFiles.id);

  for (const day of eachDay('2026-10-25', '2026-10-31')) {
    const next = `${addDays(day, 1)}T02:00:00Z`;
    for (const side of [us, them]) {
      if (day !== '2026-10-30') await side.ingest(...trafficOn(day));
      await clearDay(at(side, next), { day });
    }
    await exchange(next);
  }
  const returns = (await sentBy(them, 'bill-reject')).map(
    ({ fileErrors, rejectedSessions }) => fileErrors[0]?.code ?? rejectedSessions,
  );
  expect(returns).toEqual(['MISSING_SEQUENCE', 2, 2, 2]);
  expect((await sentBy(us, 'bill-reject')).map(({ fileErrors }) => fileErrors[0].code)).toEqual(['TOTALS_MISMATCH']);

  const now = '2026-11-02T09:00:00Z';
  delivered.delete('CDUSUS1THEM100002 1');
  await sendRevision(at(them, now), { fileId: (await sentBy(them, 'bill'))[2].id });
  await exchange(now);
  expect((await figures('2026-10')).inbound).toMatchObject({ sessions: 6, disputedSessions: 6 });

  await importSetup(us.ctx, tapSetup(agreed));
  for (const { id, disputedSessions } of await sentBy(us, 'bill'))
    if (disputedSessions > 0) await sendRevision(at(us, now), { fileId: id });
  await exchange(now);
  expect(await figures('2026-10')).toMatchObject({
    inbound: { sessions: 6, disputedSessions: 0 },
    outbound: { sessions: 12, disputedSessions: 0 },
  });
  expect((await figures('2026-11')).inbound).toMatchObject({ sessions: 6, disputedSessions: 0 });

  for (const side of [us, them]) await postAmendments(side.ctx);
  const [ours, theirs] = await Promise.all([us, them].map(({ ctx }) => closeMonth(ctx, { period: '2026-10' })));
  expect([ours.files, theirs.files, ours.invoices.length, theirs.invoices.length]).toEqual([[], [], 1, 1]);
  const [closed, closedByThem] = [await figures('2026-10'), (await positions(them.ctx, { period: '2026-10' }))[0]];
  expect([closed.closed, add(closed.net, closedByThem.net), isZero(closed.net)]).toEqual([true, '0', false]);
  for (const [side, other] of [
    [us, them],
    [them, us],
  ]) {
    expect(await side.problems()).toEqual([]);
    expect((await sentBy(side, 'acknowledgement')).length).toBe((await sentBy(other, 'bill-reject')).length);
    expect((await findFiles(side.ctx, undefined)).filter(({ state }) => state === 'findings')).toEqual([]);
  }
});
