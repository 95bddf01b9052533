import { readFile } from 'node:fs/promises';
import { packagePath } from '@/db/install/package-root';
import { createTestDatabase, type TestDatabase } from '@/db/testing/database';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { importSetup } from '@/lib/contracts/agreements/setup/import-setup';
import { importFile } from '@/lib/workflows/importing/import-file';
import { epochOf, isoTime } from '@/lib/core/time/calendar';

// The operators of the worked month, and traffic between them.

const OPERATORS = {
  USAAUR: { realm: 'aurora.example', nspId: '00A101' },
  JPNHIK: { realm: 'hikari.example', nspId: '00A201' },
  DEUNOR: { realm: 'nordfunk.example', nspId: '00A301' },
};
export type Code = keyof typeof OPERATORS;

export const monthFile = (name: string): string => packagePath(`e2e/fixtures/month/${name}`);

/** A database with the worked month's set-up and rates, for either side of an agreement. */
export function createInstall(self: Code = 'USAAUR', { rates = true } = {}): Promise<TestDatabase> {
  return createTestDatabase({
    name: `${self}${rates ? '_with_rates' : ''}`,
    async fill(install) {
      const setup = JSON.parse(await readFile(monthFile('setup.json'), 'utf8'));
      const agreements = setup.agreements.filter(({ parties }: { parties: string[] }) => parties.includes(self));
      const ctx = install.ctx('admin', null, '2026-09-30T00:00:00Z');
      await importSetup(ctx, { ...setup, self, agreements });
      if (rates) await importFile(ctx, { name: 'rates.csv', path: monthFile('rates.csv') });
    },
  });
}

export interface Visit {
  id: string;
  home: Code;
  visited: Code;
  end: string;
  user?: string;
  seconds?: number;
  download?: number;
}

export function stopOf({
  id,
  home,
  visited,
  end,
  user = id,
  seconds = 600,
  download = 9_000_000,
}: Visit): AccountingRecord {
  return {
    status: 'Stop',
    time: epochOf(end),
    sessionId: id,
    multiSessionId: id,
    username: `${user}@${OPERATORS[home].realm}`,
    mac: '020000000001',
    nasIdentifier: `asngw1.${OPERATORS[visited].realm}`,
    nspId: OPERATORS[visited].nspId,
    duration: seconds,
    upload: 1_000_000,
    download,
  };
}

/** The visit's Stop as FreeRADIUS writes it. */
export function detailOf(visit: Visit): string {
  const { time, username, nasIdentifier, nspId, duration, upload, download } = stopOf(visit);
  const lines = [
    'Acct-Status-Type = Stop',
    `Acct-Session-Id = "${visit.id}"`,
    `Acct-Multi-Session-Id = "${visit.id}"`,
    `User-Name = "${username}"`,
    'Calling-Station-Id = "02-00-00-00-00-01"',
    `NAS-Identifier = "${nasIdentifier}"`,
    `WiMAX-NSP-Id = 0x${nspId}`,
    `Acct-Session-Time = ${duration}`,
    `Acct-Input-Octets = ${upload}`,
    `Acct-Output-Octets = ${download}`,
    `Timestamp = ${time}`,
  ];
  return `${isoTime(time)}\n\t${lines.join('\n\t')}\n\n`;
}
