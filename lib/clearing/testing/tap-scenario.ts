import { eq } from 'drizzle-orm';
import { expect } from 'vitest';
import { differences } from '@/db/schema/clearing';
import { loadFile } from '@/lib/clearing/files/files';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { readWholeBlob } from '@/lib/core/io/blobs';
import { importFile } from '@/lib/workflows/importing/import-file';
import { verifyBooks } from '@/lib/operations/verify/verify-books';
import { outbound, scenario, setup, version } from './scenario';
import { decode, IMSI, tapFile } from './tap-files';

/** Both ways by TAP, at three decimal places and with no tolerance on a price. */
export const tapVersion = (values = {}, network = {}) =>
  version(
    {
      decimalPlaces: 3,
      tolerance: { volumePercent: '1', volumeBytes: 100, durationSeconds: 5, charge: '0' },
      ...values,
    },
    { format: 'tap', ...network },
  );

export function tapSetup(versions = [tapVersion()], self = 'USUSUS') {
  return {
    ...setup(versions),
    self,
    operators: [
      {
        wriCode: 'USUSUS',
        name: 'Us',
        realms: ['us.example'],
        tadigCodes: ['USUS1'],
        plmns: ['001-01'],
        wbaIds: ['US:US'],
      },
      { wriCode: 'THEMOP', name: 'Them', realms: ['them.example'], tadigCodes: ['THEM1', 'THEM2'], plmns: ['999-02'] },
    ],
  };
}

/** Our gateway's record of the partner's usual call. */
export const gateway = (chargingId, values = {}) =>
  outbound(`G${chargingId}`, {
    username: undefined,
    nspId: undefined,
    mac: undefined,
    imsi: IMSI,
    servingPlmn: '99902',
    chargingId: String(chargingId),
    ...values,
  });

/** Our subscriber on the partner's Wi-Fi. */
export const onWifi = (id, values = {}) => outbound(id, { nspId: undefined, operatorName: '0THEM1', ...values });

export async function tapScenario(setupJson = tapSetup()) {
  const s = await scenario(setupJson);
  const bring = (bytes, name = 'file') => importFile(s.ctx, { name, bytes });
  const items = async (file) => decode(await readWholeBlob(s.t.db, file.blobId));
  return {
    ...s,
    bring,
    items,
    async take(number, events, values = {}) {
      const { fileId, message } = await bring(tapFile(number, events, values));
      expect(fileId, message).toBeDefined();
      return { ...(await loadFile(s.t.db, fileId)), message };
    },
    release: (file) => releaseAnswer(s.ctx, file.id),
    /** By record number. */
    verdicts: async (file) =>
      (
        await s.t.db.select().from(differences).where(eq(differences.fileId, file.id)).orderBy(differences.recordNumber)
      ).map((row) => `${row.recordNumber} ${row.code} ${row.outcome}`),
    problems: async () => (await verifyBooks(s.ctx)).checks.flatMap(({ problems }) => problems),
  };
}
