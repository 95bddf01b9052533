import { and, eq, gt, gte, isNull, lte } from 'drizzle-orm';
import { clearingFiles as files } from '@/db/schema/clearing';
import { HAS_FINDINGS } from '@/lib/clearing/files/file-sums';
import { stateFor } from '@/lib/clearing/visibility/visible-files';
import { termsInForce } from '@/lib/contracts/agreements/terms/contract';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { MANAGERS, type Context } from '@/lib/core/auth/actor';
import type { Todo } from '@/lib/core/notifications/todo';
import { addDays, dayOf } from '@/lib/core/time/calendar';
import { dateName } from '@/lib/core/time/names';
import { counted } from '@/lib/core/text/wording';
import { countFiles } from './list-files';

/** Findings that nobody disputes are never closed, so Home lets go of them. */
const FINDINGS_SHOWN_DAYS = 14;

export async function listTodos(ctx: Context): Promise<Todo[]> {
  if (!MANAGERS.includes(ctx.actor.role)) return [];
  const [{ draft, waiting, missing }, uncleared, selfBills, findings, lapsing] = await Promise.all([
    countFiles(ctx, ['draft', 'waiting', 'missing']),
    unclearedDay(ctx),
    ctx.db.$count(files, and(eq(files.consent, 'disputed'), isNull(files.replacedBy))),
    ctx.db.$count(
      files,
      and(
        gte(files.day, addDays(dayOf(ctx.now()), -FINDINGS_SHOWN_DAYS)),
        HAS_FINDINGS,
        eq(stateFor(ctx.actor), 'findings'),
      ),
    ),
    ctx.db.$count(
      files,
      and(
        eq(files.answerState, 'draft'),
        gt(files.rejectedSessions, 0),
        isNull(files.consent),
        isNull(files.replacedBy),
        lte(files.acceptedOn, addDays(dayOf(ctx.now()), 3)),
      ),
    ),
  ]);
  const todos: [number, Todo][] = [
    [
      lapsing,
      {
        title: `${counted(lapsing, 'bill')} with rejects will soon count as accepted`,
        detail: 'The agreement gives only so many days to answer.',
        href: '/files?state=draft',
        tone: 'urgent',
      },
    ],
    [
      selfBills,
      {
        title: `Partners dispute ${counted(selfBills, 'bill')} that we made for them`,
        href: '/files?state=queried',
        tone: 'normal',
      },
    ],
    [
      draft,
      {
        title: `Release ${counted(draft, 'answer', 'answers')}`,
        detail: "Partners' files are checked. Look over the rejects, then release.",
        href: '/files?state=draft',
        tone: 'normal',
      },
    ],
    [
      waiting,
      {
        title: `${counted(waiting, 'file waits', 'files wait')} for an exchange rate`,
        href: '/files?state=waiting',
        tone: 'urgent',
      },
    ],
    [
      findings,
      {
        title: `${counted(findings, 'recent TAP file has', 'recent TAP files have')} findings`,
        detail: 'Those calls stay owed unless you dispute them.',
        href: '/files?state=findings',
        tone: 'info',
      },
    ],
    [
      missing,
      {
        title: `${counted(missing, 'file has', 'files have')} not arrived`,
        detail: 'A partner has skipped a number in its sequence.',
        href: '/files?state=missing',
        tone: 'info',
      },
    ],
  ];
  return [...uncleared, ...todos.filter(([count]) => count > 0).map(([, todo]) => todo)];
}

async function unclearedDay(ctx: Context): Promise<Todo[]> {
  const yesterday = addDays(dayOf(ctx.now()), -1);
  const [contracts, cleared] = await Promise.all([
    loadContracts(ctx.db),
    ctx.db
      .selectDistinct({ partner: files.partner })
      .from(files)
      .where(and(eq(files.day, yesterday), eq(files.flow, 'sent'), eq(files.role, 'bill'), eq(files.isTest, false))),
  ]);
  const done = new Set(cleared.map(({ partner }) => partner));
  const left = [...contracts.values()].filter(
    (contract) => termsInForce(contract, 'inbound', yesterday) && !done.has(contract.partner),
  );
  if (left.length === 0) return [];
  const detail = `${counted(left.length, 'partner has', 'partners have')} no file for ${dateName(yesterday)} yet. It is due by 12:00 GMT today.`;
  return [
    { title: 'Clear yesterday', detail, href: '/files', tone: ctx.now().getUTCHours() >= 12 ? 'urgent' : 'normal' },
  ];
}
