import { eq, sql } from 'drizzle-orm';
import { onTestFinished } from 'vitest';
import { clearingFiles, differences } from '@/db/schema/clearing';
import { createTestDatabase } from '@/db/testing/database';
import { sessionsOf } from '@/lib/usage/accounting/build-sessions';
import { record } from '@/lib/usage/accounting/testing/records';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { inTransaction } from '@/lib/core/auth/actor';
import { readWholeBlob } from '@/lib/core/io/blobs';
import { round } from '@/lib/core/money/decimal';
import { rateSession } from '@/lib/usage/rating/rate-session';
import { epochOf } from '@/lib/core/time/calendar';
import { clearDay } from '@/lib/clearing/send/clear-day';
import { loadFile } from '@/lib/clearing/files/files';
import { ingestAccounting } from '@/lib/clearing/judge/ingest-accounting';
import { receiveAnswer } from '@/lib/clearing/receive/receive-answer';
import { receiveBill } from '@/lib/clearing/receive/receive-bill';
import { resolveDifferences } from '@/lib/clearing/judge/resolve-differences';
import { FileTotals } from '@/lib/clearing/files/totals';
import { wri } from '@/lib/clearing/formats/wri';

/** One unit a megabyte, and ten per cent tax: a session of the default size costs 1.10. */
export const NETWORK = {
  iotCurrency: 'EUR',
  tariffs: [{ chargeType: 'Volume', unit: 'M3', price: '1' }],
  taxes: [{ id: '1', type: 'National', rateType: 'V', rate: '10' }],
};

export const version = (values = {}, network = {}) => ({
  effectiveFrom: '2026-01-01',
  fileCurrency: 'EUR',
  decimalPlaces: 2,
  paymentCurrency: 'EUR',
  paymentTermsDays: 30,
  pegDay: 23,
  kilobyte: 1000,
  tolerance: { volumePercent: '1', volumeBytes: 100, durationSeconds: 5, charge: '0.01' },
  networks: { USUSUS: { ...NETWORK, ...network }, THEMOP: { ...NETWORK, ...network } },
  ...values,
});

export const setup = (versions = [version()]) => ({
  format: 'roamledger-setup/1',
  self: 'USUSUS',
  operators: [
    { wriCode: 'USUSUS', name: 'Us', nspId: '00B101', napIds: ['00B102'], realms: ['us.example'] },
    { wriCode: 'THEMOP', name: 'Them', nspId: '00B201', napIds: ['00B202'], realms: ['them.example'] },
  ],
  agreements: [{ reference: 'RA-1', parties: ['USUSUS', 'THEMOP'], kind: 'bilateral', status: 'commercial', versions }],
});

export const inbound = (id, values = {}) => record({ multiSessionId: id, sessionId: `s${id}`, ...values });
export const outbound = (id, values = {}) => inbound(id, { username: 'b@us.example', nspId: '00B201', ...values });

/** A session as the partner bills it. */
export function billed(id, values = {}, price = '1') {
  const [session] = sessionsOf([outbound(id, values)]);
  const network = { ...NETWORK, tariffs: [{ ...NETWORK.tariffs[0], price }] };
  const { charges, taxableAmount, taxes } = rateSession(session, {
    network,
    kilobyte: 1000,
    decimalPlaces: 2,
    exchangeRate: '1',
  });
  return { ...session, charges, taxableAmount, taxes };
}

async function* stream(parts) {
  yield* parts;
}

export function x5(number, sessions, { header: changes = {}, trailer = {}, name = undefined, revision = 1 } = {}) {
  const fileName = `${changes.isTest ? 'DCT' : 'DCC'}_THEMOPUSUSUS_${String(number).padStart(6, '0')}`;
  const header = {
    fileName,
    sender: 'THEMOP',
    recipient: 'USUSUS',
    senderWrx: '',
    recipientWrx: '',
    visitedNspId: '00B201',
    homeNspId: '00B101',
    napId: '00B202',
    iotCurrency: 'EUR',
    fileCurrency: 'EUR',
    exchangeRate: '1.000000',
    exchangeRateDate: '2026-09-23',
    decimalPlaces: 2,
    createdAt: epochOf('2026-10-11T01:00:00Z') + revision,
    settlementDate: '2026-10-01',
    gmtOffset: 0,
    taxes: NETWORK.taxes,
    isTest: false,
    isNotification: false,
    release: '1.0',
    version: '2',
    ...changes,
  };
  const totals = new FileTotals();
  for (const session of sessions) totals.add(session);
  const parts = [
    { type: 'header', header },
    { type: 'sessions', sessions },
    { type: 'trailer', trailer: { ...totals.trailer(2), ...trailer } },
  ];
  return { name: name ?? fileName, format: wri, role: 'bill', blobId: null, parts: stream(parts) };
}

/** The partner's answer to a file of ours. `rejects` maps record numbers to session IDs. */
export function answer(number, original, { rejects = {}, errors = [] } = {}) {
  const list = Object.entries(rejects).map(([place, id]) => ({
    code: 'WRONG_RATE',
    detail: 'Too dear.',
    recordNumber: Number(place),
    expectedAmount: '0',
    session: billed(id),
  }));
  const role = list.length + errors.length > 0 ? 'bill-reject' : 'acknowledgement';
  const fileName = `${role === 'acknowledgement' ? 'DAC' : 'DRC'}_THEMOPUSUSUS_00000${number}`;
  const header = {
    fileName,
    sender: 'THEMOP',
    recipient: 'USUSUS',
    createdAt: number,
    originalFileName: original.name,
    isTest: false,
  };
  const parts = [
    { type: 'answerHeader', header },
    ...errors.map((code) => ({ type: 'fileError', error: { code, detail: 'No.' } })),
    { type: 'rejects', rejects: list },
  ];
  return { name: fileName, format: wri, role, blobId: null, parts: stream(parts) };
}

/** An install with one partner, in November 2026. */
export async function scenario(setupJson = setup()) {
  const t = await createTestDatabase();
  onTestFinished(() => t.close());
  const ctx = t.ctx('admin', null, '2026-11-05T10:00:00Z');
  await importSetup(ctx, setupJson);
  return {
    t,
    ctx,
    ingest: (...records) => ingestAccounting(ctx, [records], 'test'),
    clear: async (day) => (await clearDay(ctx, { day })).files,
    receive: async (...args) => loadFile(t.db, (await receiveBill(ctx, x5(...args))).fileId),
    answer: (...args) => receiveAnswer(ctx, answer(...args)),
    resolve: (file, outcome, rest = {}) =>
      inTransaction(ctx, (tx) => resolveDifferences(tx, { fileId: file.id, outcome, ...rest })),
    reload: (file) => loadFile(t.db, file.id),
    xml: async (file) => (await readWholeBlob(t.db, file.blobId)).toString(),
    verdicts: async (file) =>
      (
        await t.db.select().from(differences).where(eq(differences.fileId, file.id)).orderBy(differences.recordNumber)
      ).map((row) => `${row.multiSessionId} ${row.code} ${row.outcome}`),
    async position(direction) {
      const [sums] = await t.db
        .select({
          owed: sql<string>`coalesce(sum(owed_charges + owed_taxes), 0)`,
          disputed: sql<string>`coalesce(sum(disputed_amount), 0)`,
        })
        .from(clearingFiles)
        .where(eq(clearingFiles.direction, direction));
      return { owed: round(sums.owed, 2), disputed: round(sums.disputed, 2) };
    },
  };
}

export const idsIn = (xml) => [...xml.matchAll(/<Session><MultiSessionID>(.*?)</g)].map((match) => match[1]);
