import { and, between, eq, gt, inArray, ne, or, sql } from 'drizzle-orm';
import { clearingFiles as files } from '@/db/schema/clearing';
import { DIRECTIONS } from '@/db/schema/words';
import type { FileState } from '@/lib/clearing/files/file-state';
import { stateFor } from '@/lib/clearing/visibility/visible-files';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { isFileDue, type Contract, type Direction } from '@/lib/contracts/agreements/terms/contract';
import { loadDirectory, nameOf } from '@/lib/contracts/partners/directory';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import { computed } from '@/lib/core/lists/computed';
import { search } from '@/lib/core/lists/conditions';
import { defineList, type List } from '@/lib/core/lists/define-list';
import {
  addDays,
  DAY_SECONDS,
  dayOf,
  dayOfEpoch,
  eachDay,
  epochOf,
  firstDay,
  lastDay,
  periodSchema,
  startOfDay,
  type Day,
  type Epoch,
  type Period,
} from '@/lib/core/time/calendar';

/** Sent: not yet answered. Covered: no file of its own, but the next one in an unbroken sequence takes its sessions. */
export type DayState = 'acknowledged' | 'sent' | 'rejected' | 'missing' | 'covered' | 'due' | 'none';

export interface CalendarDay {
  day: Day;
  state: DayState;
  late: boolean;
  /** The file to open, and how many there are for the day. */
  fileId?: number;
  files: number;
}

export interface CalendarRow {
  partner: string;
  days: CalendarDay[];
}

interface DayFile {
  id: number;
  day: Day | null;
  name: string;
  ordinal: number | null;
  recordedAt: Date;
  state: FileState;
}

const LOOK_AROUND_DAYS = 10;
const WORST_FIRST: DayState[] = ['rejected', 'sent', 'acknowledged'];
const DAY_STATES: Partial<Record<FileState, DayState>> = {
  acknowledged: 'acknowledged',
  resolved: 'acknowledged',
  unreturned: 'acknowledged',
  findings: 'acknowledged',
  disputed: 'rejected',
  rejected: 'rejected',
};

const dueAt = (day: Day): Epoch => startOfDay(addDays(day, 1)) + 12 * 3600;

/** Each partner's daily files of one direction, by the day that they bill. */
export async function readCalendar(
  ctx: Context,
  input: { period: Period; direction: Direction; partners?: string[] },
): Promise<CalendarRow[]> {
  requireRole(ctx.actor, STAFF);
  const period = validate(periodSchema, input.period);
  const [from, to] = [firstDay(period), lastDay(period)];
  const [contracts, found] = await Promise.all([
    loadContracts(ctx.db),
    ctx.db
      .select({
        id: files.id,
        partner: files.partner,
        day: files.day,
        name: files.name,
        ordinal: files.ordinal,
        recordedAt: files.recordedAt,
        state: stateFor(ctx.actor),
      })
      .from(files)
      .where(
        and(
          eq(files.role, 'bill'),
          eq(files.direction, input.direction),
          eq(files.isTest, false),
          input.partners && inArray(files.partner, input.partners),
          between(files.day, addDays(from, -LOOK_AROUND_DAYS), addDays(to, LOOK_AROUND_DAYS)),
        ),
      )
      .orderBy(files.day, files.id),
  ]);
  const byPartner = new Map<string, DayFile[]>(
    (input.partners ?? [...contracts.keys()]).map((partner) => [partner, []]),
  );
  for (const file of found) if (file.state !== 'missing') byPartner.get(file.partner)?.push(file);
  const days = eachDay(from, to);
  return [...byPartner]
    .map(([partner, own]) => ({
      partner,
      days: days.map((day) => stateOfDay(day, own, isFileDue(contracts.get(partner), input.direction, day), ctx.now())),
    }))
    .filter((row) => row.days.some(({ state }) => state !== 'none'));
}

const PARTNERS_PER_PAGE = 15;

/** Those with a reject or a skipped number in the month, and those without a bill either way for the latest day that is due. */
async function findTroubled(ctx: Context, period: Period, contracts: Map<string, Contract>): Promise<Set<string>> {
  const latest = [lastDay(period), dayOfEpoch(epochOf(ctx.now()) - DAY_SECONDS - 12 * 3600)].sort()[0];
  const isBill = and(eq(files.role, 'bill'), eq(files.isTest, false));
  const [faulty, billed] = await Promise.all([
    ctx.db
      .selectDistinct({ partner: files.partner })
      .from(files)
      .where(and(isBill, eq(files.period, period), or(gt(files.disputedSessions, 0), ne(files.status, 'taken')))),
    ctx.db
      .selectDistinct({ key: sql<string>`${files.partner} || ${files.direction}` })
      .from(files)
      .where(and(isBill, eq(files.day, latest))),
  ]);
  const done = new Set(billed.map(({ key }) => key));
  const behind = [...contracts.values()].filter((contract) =>
    DIRECTIONS.some((direction) => !done.has(contract.partner + direction) && isFileDue(contract, direction, latest)),
  );
  return new Set([...faulty, ...behind].map(({ partner }) => partner));
}

/** The partners that the calendar pages through. Where they fill more than a page, those that need a look come first. */
export async function calendarPartnerList(
  ctx: Context,
  period: Period,
): Promise<List<{ partner: string; name: string }>> {
  requireRole(ctx.actor, STAFF);
  const [contracts, directory] = await Promise.all([loadContracts(ctx.db), loadDirectory(ctx.db)]);
  const troubled = contracts.size > PARTNERS_PER_PAGE ? await findTroubled(ctx, period, contracts) : new Set();
  const rows = [...contracts.keys()].map((partner) => ({ partner, name: nameOf(directory, partner) }));
  const { source, text } = computed(
    rows.sort((a, b) => Number(troubled.has(b.partner)) - Number(troubled.has(a.partner))),
  );
  return defineList(ctx.db, {
    ...source,
    id: ({ partner }) => partner,
    pageSize: PARTNERS_PER_PAGE,
    filters: {
      q: search(
        'Search partners',
        text(({ partner, name }) => `${partner} ${name}`),
      ),
    },
    columns: {},
  });
}

function stateOfDay(day: Day, own: DayFile[], expected: boolean, now: Date): CalendarDay {
  const ofDay = own.filter((file) => file.day === day);
  if (ofDay.length > 0) {
    const standing = ofDay.filter(
      (file) =>
        file.state !== 'replaced' &&
        !ofDay.some((other) => other.name === file.name && other.id > file.id && other.state !== 'rejected'),
    );
    const ranked = (standing.length > 0 ? standing : ofDay).map((file) => ({
      file,
      state: DAY_STATES[file.state] ?? 'sent',
    }));
    const [worst] = ranked.sort((a, b) => WORST_FIRST.indexOf(a.state) - WORST_FIRST.indexOf(b.state));
    return {
      day,
      state: worst.state,
      late: epochOf(ofDay[0].recordedAt) > dueAt(day),
      fileId: worst.file.id,
      files: ofDay.length,
    };
  }
  const empty = { day, late: false, files: 0 };
  if (!expected || day >= dayOf(now)) return { ...empty, state: 'none' };
  const numbered = own.filter((file) => file.ordinal !== null);
  const next = numbered.find((file) => file.day! > day);
  const before = numbered.findLast((file) => file.day! < day);
  if (next && next.ordinal! <= (before?.ordinal ?? 0) + 1) return { ...empty, state: 'covered', fileId: next.id };
  return { ...empty, state: epochOf(now) > dueAt(day) ? 'missing' : 'due' };
}
