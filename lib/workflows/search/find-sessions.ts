import type { Context } from '@/lib/core/auth/actor';
import { dayOf } from '@/lib/core/time/calendar';
import { ownSessionKey } from '@/lib/clearing/diff/read-session';
import { searchBilled, searchOwnSessions } from '@/lib/clearing/diff/search-sessions';
import type { Match } from './find-records';

const PAGING = { limit: 5 };
const group = 'Sessions';

/** For the command palette: the latest billings of a Session ID, subscriber or MAC, or else our own records of it. */
export async function findSessions(ctx: Context, text: string): Promise<Match[]> {
  const isPartner = ctx.actor.role === 'partner';
  const searchPage = `${isPartner ? '/portal/files/search' : '/sessions'}?q=${encodeURIComponent(text)}`;
  const billed = await searchBilled(ctx, text, PAGING);
  const own = isPartner || billed.rows.length > 0 ? [] : (await searchOwnSessions(ctx, text, PAGING)).rows;
  const matches = [
    ...billed.rows.map(({ session, file }) => ({
      group,
      title: session.multiSessionId,
      detail: file.name + (file.revision > 1 ? `, revision ${file.revision}` : ''),
      href: `${isPartner ? '/portal' : ''}/files/${file.id}?session=${session.recordNumber}`,
    })),
    ...own.map((session) => ({
      group,
      title: session.multiSessionId,
      detail: `In our accounting, ${dayOf(session.endTime)}`,
      href: `${searchPage}&in=records&own=${encodeURIComponent(ownSessionKey(session))}`,
    })),
  ];
  return matches.length === 0 ? [] : [...matches, { group, title: `All sessions of “${text}”`, href: searchPage }];
}
