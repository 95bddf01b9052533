import { importFile } from '@/lib/workflows/importing/import-file';
import { desk } from '@/lib/workflows/taking-back/testing/desk';
import { setup, version } from './scenario';

export const HEADINGS = 'Multi-Session ID,User name,End,Duration,Upload,Download';

/** A row of a session like the scenario's: ten minutes, and a megabyte unless given. */
export const row = (id, { megabytes = 1, end = '2026-10-10T12:00:00Z', user = 'b@us.example', more = [] } = {}) =>
  [id, user, end, 600, 0, megabytes * 1e6, ...more].join();

export const table = (rows, more = '') => [HEADINGS + more, ...rows, ''].join('\n');

/** What makes a record of the desk's detail file one of our subscriber on the partner's network. */
export const abroad = (id, values = {}) => ({
  id,
  user: 'b@us.example',
  more: { 'WiMAX-NSP-Id': '0x00B201' },
  ...values,
});

/** The desk, with the partner's own login. `ours` and `theirs` are further terms of each network. */
export async function partnerDesk({ ours = {}, theirs = {} } = {}) {
  const terms = version();
  Object.assign(terms.networks.USUSUS, ours);
  Object.assign(terms.networks.THEMOP, theirs);
  const d = await desk(setup([terms]));
  const at = (time, role = 'admin') => d.t.ctx(role, role === 'partner' ? 'THEMOP' : null, time);
  const partner = at('2026-11-05T10:00:00Z', 'partner');
  return {
    ...d,
    at,
    partner,
    bill: (bytes, day = '2026-10-10', ctx = partner) =>
      importFile(ctx, { name: 'bill.csv', bytes, options: { bill: { partner: 'THEMOP', day } } }),
    check: (bytes, check) => importFile(partner, { name: 'ours.csv', bytes, options: { check } }),
  };
}
