// The two partners without XML. One works from spreadsheets, and we bill the other for it.
import { acceptBills } from '@/lib/clearing/answering/send-answer';
import { fileList } from '@/lib/clearing/review/list-files';
import { acceptUnanswered } from '@/lib/clearing/send/accept-unanswered';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import type { Context } from '@/lib/core/auth/actor';
import { addDays, eachDay, firstDay, isoTime, lastDay, periodOf, type Day } from '@/lib/core/time/calendar';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { importFile } from '@/lib/workflows/importing/import-file';
import { SELF, SELF_BILLED_PARTNER, SHEET_PARTNER } from './cast';
import type { Run } from './plan-history';
import { createRandom } from './random';
import type { Stage } from './stage';
import { recordsOf, visitsOn, type Route, type Visit } from './traffic';

/** The bills of these last days wait for the partner's answer. */
const UNANSWERED_DAYS = 3;

const PARTNER = SHEET_PARTNER.wriCode;

function tableOf(visits: Visit[]): string {
  const rows = visits.map(({ multiSessionId, sessionId, username, endTime, duration, upload, download }) =>
    [multiSessionId, sessionId, username, isoTime(endTime), duration, upload, download].join(),
  );
  return ['Multi-Session ID,Session ID,User name,End,Duration,Upload,Download', ...rows, ''].join('\n');
}

export class SmallPartners {
  private readonly random = createRandom(2026);
  private readonly unbilled: Visit[] = [];
  /** Its subscribers on our network, in the latest days. */
  private readonly recent: Visit[] = [];
  private nextDay: Day | undefined;

  constructor(private readonly stage: Stage) {}

  private asPartner(day: Day, hour: number): Context {
    return {
      ...this.stage.at(day, hour),
      actor: { userId: null, name: 'Demo hotspot owner', role: 'partner', partner: PARTNER },
    };
  }

  /** What our accounting holds of them since the last run. */
  records({ day, daysAgo }: Run): AccountingRecord[] {
    const days = eachDay(this.nextDay ?? firstDay(periodOf(day)), day);
    this.nextDay = addDays(day, 1);
    const visits = (count: number, route: Route): Visit[] =>
      days.flatMap((each) => visitsOn(this.random, each, count, route));
    const here = visits(SHEET_PARTNER.sessionsPerDay.inbound, { home: SHEET_PARTNER, visited: SELF });
    if (daysAgo <= UNANSWERED_DAYS) this.recent.push(...here);
    const abroad = [SHEET_PARTNER, SELF_BILLED_PARTNER].flatMap((visited) => {
      const there = visits(visited.sessionsPerDay.outbound, { home: SELF, visited });
      if (visited === SHEET_PARTNER) this.unbilled.push(...there);
      return there.flatMap((visit) => recordsOf(visit, visited));
    });
    return [...here.flatMap((visit) => recordsOf(visit, SELF)), ...abroad];
  }

  /** It accepts the older bills, and bills each month in one table. */
  async act({ day, daysAgo }: Run): Promise<void> {
    const next = addDays(day, 1);
    const partner = this.asPartner(next, 8);
    if (daysAgo > UNANSWERED_DAYS)
      await acceptBills(
        partner,
        (await fileList(partner).rows({ state: 'awaited' })).map(({ id }) => id),
      );
    await acceptUnanswered(this.stage.at(next, 8));
    if (day !== lastDay(periodOf(day))) return;
    const name = `sessions-${periodOf(day)}.csv`;
    const options = { bill: { partner: PARTNER, day } };
    const { fileId, message } = await importFile(partner, { name, bytes: tableOf(this.unbilled.splice(0)), options });
    if (!fileId) throw new Error(`The demo's ${name} was refused: ${message}`);
    await releaseAnswer(this.stage.at(next, 10), fileId);
  }

  /** It has checked the latest bill, and two sessions of its own table count megabytes the other way. */
  async checkLatestBill(): Promise<void> {
    const partner = this.asPartner(this.stage.today, 24);
    const [latest] = await fileList(partner).rows({ state: 'awaited', q: 'DCC' }, 1);
    const smaller = (bytes: number): number => Math.round(bytes / 1.024 ** 2);
    const own = this.recent.map((visit, place) =>
      place < this.recent.length - 2
        ? visit
        : { ...visit, upload: smaller(visit.upload), download: smaller(visit.download) },
    );
    await importFile(partner, {
      name: 'radius-export.csv',
      bytes: tableOf(own),
      options: { check: { fileId: latest.id } },
    });
  }
}
