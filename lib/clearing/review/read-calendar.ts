import { and, between, eq } from 'drizzle-orm';
import { clearingFiles as files } from '@/db/schema/clearing';
import { isFileDue, type Direction } from '@/lib/contracts/agreements/terms/contract';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';
import {
  addDays,
  dayOf,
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
import type { FileState } from '@/lib/clearing/files/file-state';
import { stateFor } from '@/lib/clearing/visibility/visible-files';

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
  input: { period: Period; direction: Direction },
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
          between(files.day, addDays(from, -LOOK_AROUND_DAYS), addDays(to, LOOK_AROUND_DAYS)),
        ),
      )
      .orderBy(files.day, files.id),
  ]);
  const byPartner = new Map<string, DayFile[]>([...contracts.keys()].map((partner) => [partner, []]));
  for (const file of found) if (file.state !== 'missing') byPartner.get(file.partner)?.push(file);
  const days = eachDay(from, to);
  return [...byPartner]
    .map(([partner, own]) => ({
      partner,
      days: days.map((day) => stateOfDay(day, own, isFileDue(contracts.get(partner), input.direction, day), ctx.now())),
    }))
    .filter((row) => row.days.some(({ state }) => state !== 'none'))
    .sort((a, b) => a.partner.localeCompare(b.partner));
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
