import type { Context } from '@/lib/core/auth/actor';
import { dayOf } from '@/lib/core/time/calendar';
import { billingSearchList, ownSessionSearchList } from '@/lib/clearing/diff/search-sessions';
import { ownSessionKey } from '@/lib/clearing/diff/session-columns';
import type { Match } from './find-records';

const SHOWN = 5;
const group = 'Sessions';

/** For the command palette: the latest billings of a Session ID, subscriber or MAC, or else our own records of it. */
export async function findSessions(ctx: Context, text: string): Promise<Match[]> {
  const isPartner = ctx.actor.role === 'partner';
  const searchPage = `${isPartner ? '/portal/files/search' : '/sessions'}?q=${encodeURIComponent(text)}`;
  const billed = await billingSearchList(ctx).rows({ q: text }, SHOWN);
  const own = isPartner || billed.length > 0 ? [] : await ownSessionSearchList(ctx).rows({ q: text }, SHOWN);
  const matches = [
    ...billed.map(({ session, file }) => ({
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
