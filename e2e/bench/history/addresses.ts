import { findRecords, urlOf } from '@/e2e/access/demo-records';
import { admits, listEntryPoints } from '@/e2e/access/entry-points';
import { giveTokens } from '@/e2e/access/tokens';
import type { Portal } from '@/e2e/support/portal';
import { demoCookie } from '@/e2e/support/transfers';
import { addMonths, periodOf } from '@/lib/core/time/calendar';

export interface Visit {
  /** The same in every install. */
  label: string;
  kind: 'page' | 'route';
  url: string;
  headers: Record<string, string>;
}

/** Views that a page's plain address does not show. */
function furtherViews(): Record<string, string[] | undefined> {
  const [last, earlier] = [-1, -2].map((back) => `?period=${addMonths(periodOf(new Date()), back)}`);
  return {
    '/calendar': [last],
    '/close': [last, earlier],
    '/netting': [last, earlier],
    '/portal/netting': [last],
    '/files': ['?state=awaited', '?q=000002'],
    '/audit': ['?area=invoice'],
    '/api/search': ['?q=0002'],
    '/api/netting/export': [last],
  };
}

/** Every page and download, read from the routes, as the user who sees most of it. */
export async function listVisits(portal: Portal): Promise<Visit[]> {
  const records = await findRecords(portal);
  const tokens = await giveTokens(portal, 'admin');
  const cookies = { admin: await demoCookie(portal.url, 'admin'), partner: await demoCookie(portal.url, 'partner') };
  const views = furtherViews();

  return listEntryPoints().flatMap((entry) => {
    const { kind, name, path, scope } = entry;
    if (kind === 'action' || name !== 'GET' || !entry.guard) return [];
    const headers: Visit['headers'] = scope
      ? { authorization: `Bearer ${tokens[scope]}` }
      : { cookie: cookies[admits(entry, 'admin') ? 'admin' : 'partner'] };
    const url = portal.url + urlOf(entry, records);
    if (path.endsWith('[table]'))
      return ['ageing', 'entries', 'journal'].map((table) => ({
        label: path.replace('[table]', table),
        kind,
        url: url.replace(/\w+$/, table),
        headers,
      }));
    if (path === '/api/files/month')
      return {
        label: path,
        kind,
        headers,
        url: `${url}?partner=${records.partner}&period=${records.period}&flow=sent&format=csv`,
      };
    return ['', ...(views[path] ?? [])].map((view) => ({ label: path + view, kind, url: url + view, headers }));
  });
}
