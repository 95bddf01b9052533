import { and, eq } from 'drizzle-orm';
import { clearingFiles, type ClearingFile } from '@/db/schema/clearing';
import { clearDay } from '@/lib/clearing/send/clear-day';
import type { RejectedSession } from '@/lib/clearing/files/documents';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { add } from '@/lib/core/money/decimal';
import { addDays, periodOf, type Day } from '@/lib/core/time/calendar';
import { SHEET_PARTNER } from './cast';
import { bill } from './faults';
import { partnerAnswer, partnerX5, sessionsSentIn, type X5Plan } from './partner-files';
import { DRAFT_DAYS, type PlannedBill, type Run } from './plan-history';
import type { Stage } from './stage';

/** By partner: how many days ago it rejected some of our sessions, and for how many days it has not answered. */
const REJECTS_DAYS_AGO: Record<string, number | undefined> = { JPNSOR: 5, MYSKIL: 3 };
const SILENT_DAYS: Record<string, number | undefined> = { KORBAD: 5 };

/** We clear the day, and the partners answer our files. */
export async function sendOurFiles(stage: Stage, { day, daysAgo }: Run): Promise<void> {
  const next = addDays(day, 1);
  const { files } = await clearDay(stage.at(next, 2), { day });
  for (const file of files) {
    if (daysAgo <= (SILENT_DAYS[file.partner] ?? 1) || file.partner === SHEET_PARTNER.wriCode || file.byCall) continue;
    const rejects = REJECTS_DAYS_AGO[file.partner] === daysAgo ? await rejectsOf(stage, file, day) : [];
    const name = stage.nextName(rejects.length > 0 ? 'DRC' : 'DAC', file.partner);
    await stage.deliver(await partnerAnswer(file, name, stage.time(next, 7), rejects), next, 7.5);
  }
}

/** The partner has lost one session, and holds two others with upload and download swapped. */
async function rejectsOf(stage: Stage, file: ClearingFile, day: Day): Promise<RejectedSession[]> {
  const agreed = await stage.agreed(file.partner, 'inbound', day, periodOf(day));
  const [lost, ...others] = await sessionsSentIn(stage.at(day, 0).db, file);
  const swapped = others.slice(0, 2).map((session, index): RejectedSession => {
    const homeSession = bill({ ...session, upload: session.download, download: session.upload }, agreed);
    return {
      code: 'USAGE_MISMATCH',
      detail: 'The download exceeds the home record.',
      recordNumber: index + 2,
      expectedAmount: add(homeSession.taxableAmount, ...homeSession.taxes.map(({ value }) => value)),
      session,
      homeSession,
    };
  });
  return [
    {
      code: 'UNKNOWN_SESSION',
      detail: 'No accounting was received for this session.',
      recordNumber: 1,
      expectedAmount: '0',
      session: lost,
    },
    ...swapped,
  ];
}

/** The partners bill the day, and we answer all but the latest files. */
export async function receiveTheirFiles(stage: Stage, run: Run): Promise<void> {
  for (const planned of run.bills) {
    const { partner, period, agreed, sessions, brokenTrailer } = planned;
    const name = stage.nextName('DCC', partner.wriCode);
    if (planned.lost) continue;
    const next = addDays(run.day, 1);
    const hour = planned.late ? 19 : 4;
    const plan: X5Plan = {
      partner,
      name,
      period,
      sessions,
      brokenTrailer,
      createdAt: stage.time(next, hour),
      stated: planned.stated ?? agreed,
      rateDate: agreed.rateDate,
    };
    await stage.deliver(await partnerX5(plan), next, hour + 0.25);
    if (run.daysAgo <= DRAFT_DAYS) continue;
    await releaseDrafts(stage, partner.wriCode, next, hour + 4);
    if (planned.revised) await receiveRevision(stage, planned, plan, next);
  }
}

async function receiveRevision(stage: Stage, { visits, agreed }: PlannedBill, first: X5Plan, day: Day): Promise<void> {
  const sessions = visits.map((visit) => bill(visit, agreed));
  const revision = { ...first, sessions, stated: agreed, brokenTrailer: false, createdAt: stage.time(day, 15) };
  await stage.deliver(await partnerX5(revision), day, 15.25);
  await releaseDrafts(stage, first.partner.wriCode, day, 16);
}

async function releaseDrafts(stage: Stage, partner: string, day: Day, hour: number): Promise<void> {
  const ctx = stage.at(day, hour);
  const drafts = await ctx.db
    .select({ id: clearingFiles.id })
    .from(clearingFiles)
    .where(and(eq(clearingFiles.partner, partner), eq(clearingFiles.answerState, 'draft')))
    .orderBy(clearingFiles.id);
  for (const { id } of drafts) await releaseAnswer(ctx, id);
}
