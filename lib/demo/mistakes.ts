import { max } from 'drizzle-orm';
import { imports } from '@/db/schema/imports';
import type { Context } from '@/lib/core/auth/actor';
import { addDays, dayOf } from '@/lib/core/time/calendar';
import { importFile } from '@/lib/workflows/importing/import-file';
import { excludeByRule } from '@/lib/workflows/taking-back/exclude';
import { takeBack } from '@/lib/workflows/taking-back/take-back';
import { withdrawImport } from '@/lib/workflows/taking-back/withdraw-import';
import { DEMO_PARTNERS } from './cast';

const HEADINGS =
  'acctsessionid,username,nasipaddress,acctstarttime,acctstoptime,acctsessiontime,acctinputoctets,acctoutputoctets,callingstationid';

/** A test device that a rule excludes, and a load test's accounting that was withdrawn. Neither moves any money. */
export async function seedMistakes(ctx: Context): Promise<void> {
  const [{ realm }] = DEMO_PARTNERS;
  const day = addDays(dayOf(ctx.now()), -1);
  const bring = (name: string, user: string, bytes: number): Promise<unknown> => {
    const rows = [10, 11, 12].map((hour) =>
      [
        `${user}-${hour}`,
        `${user}@${realm}`,
        '192.0.2.99',
        `${day}T${hour}:00:00Z`,
        `${day}T${hour}:10:00Z`,
        600,
        40_000,
        bytes,
        '02-00-00-7E-57-01',
      ].join(),
    );
    return importFile(ctx, { name, bytes: [HEADINGS, ...rows, ''].join('\n') });
  };
  const probe = excludeByRule({ kind: 'subscriber', value: `probe@${realm}` });
  await takeBack(ctx, probe, { reason: 'Their monitoring probe, which we agreed not to bill.' });
  await bring('radacct-probe.csv', 'probe', 2_000_000);
  await bring('radacct-lab.csv', 'load', 900_000_000_000);
  const [{ id }] = await ctx.db.select({ id: max(imports.id) }).from(imports);
  await takeBack(ctx, withdrawImport(id!), { reason: 'It came from the laboratory’s load test.' });
}
