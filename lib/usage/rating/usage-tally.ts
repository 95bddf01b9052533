import { sql } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { fromMicros, toMicros } from '@/lib/core/money/micros';
import { dayOfEpoch, type Day, type Epoch } from '@/lib/core/time/calendar';
import type { SessionRow } from './session-rows';

interface Sums {
  sessions: number;
  upload: bigint;
  download: bigint;
  duration: bigint;
  amount: bigint;
}

const UNKEPT = ['not_roaming', 'epc'] as const;
export type RecordKind = 'roaming' | (typeof UNKEPT)[number];

/** What a file's records left beside their sessions, which withdrawing it must know. */
export interface Footprint {
  /** The times of its first and last record. */
  earliest?: Epoch;
  latest?: Epoch;
  /** By kind and day: those that were counted, and not kept. */
  unkept: Partial<Record<RecordKind, Record<Day, number>>>;
}

declare module '@/db/schema/columns' {
  interface Documents {
    footprint: Footprint;
  }
}

/** Collects an import's changes to the daily sums, so that no page has to scan sessions. */
export class UsageTally {
  readonly footprint: Footprint = { unkept: {} };
  private usage = new Map<string, Sums>();
  private records: Record<RecordKind, Map<Day, number>> = {
    roaming: new Map(),
    not_roaming: new Map(),
    epc: new Map(),
  };

  count(row: SessionRow, sign: 1 | -1): void {
    if (!row.partner) return;
    const key = `${row.partner} ${row.direction} ${dayOfEpoch(row.endTime)} ${row.currency ?? ''}`;
    let sums = this.usage.get(key);
    if (!sums) this.usage.set(key, (sums = { sessions: 0, upload: 0n, download: 0n, duration: 0n, amount: 0n }));
    const amount = toMicros(row.charge ?? '0') + toMicros(row.tax ?? '0');
    sums.sessions += sign;
    sums.upload += BigInt(sign * row.upload);
    sums.download += BigInt(sign * row.download);
    sums.duration += BigInt(sign * row.duration);
    sums.amount += sign > 0 ? amount : -amount;
  }

  countRecord(kind: RecordKind, time: number, sign: 1 | -1 = 1): void {
    const day = dayOfEpoch(time);
    this.records[kind].set(day, (this.records[kind].get(day) ?? 0) + sign);
  }

  noteTimes(records: { time: Epoch }[]): void {
    let { earliest = Infinity, latest = -Infinity } = this.footprint;
    for (const { time } of records) {
      if (time < earliest) earliest = time;
      if (time > latest) latest = time;
    }
    if (records.length > 0) Object.assign(this.footprint, { earliest, latest });
  }

  forget({ unkept }: Footprint): void {
    for (const kind of UNKEPT)
      for (const [day, count] of Object.entries(unkept[kind] ?? {})) this.records[kind].set(day, -count);
  }

  async save(tx: Tx): Promise<void> {
    const usage = [...this.usage].map(([key, sums]) => {
      const [partner, direction, day, currency] = key.split(' ');
      const { sessions, upload, download, duration, amount } = sums;
      return {
        partner,
        direction,
        day,
        currency,
        sessions,
        upload: `${upload}`,
        download: `${download}`,
        duration: `${duration}`,
        amount: fromMicros(amount, 0),
      };
    });
    const records = Object.entries(this.records).flatMap(([kind, days]) =>
      [...days].map(([day, count]) => ({ day, kind, records: count })),
    );
    await tx.execute(sql`
      insert into daily_usage as u select * from json_populate_recordset(null::daily_usage, ${JSON.stringify(usage)}::text::json)
      on conflict (partner, direction, day, currency) do update set sessions = u.sessions + excluded.sessions,
        upload = u.upload + excluded.upload, download = u.download + excluded.download,
        duration = u.duration + excluded.duration, amount = u.amount + excluded.amount`);
    if (usage.some((row) => row.sessions < 0)) await tx.execute(sql`delete from daily_usage where sessions = 0`);
    await tx.execute(sql`
      insert into accounting_days as a select * from json_populate_recordset(null::accounting_days, ${JSON.stringify(records)}::text::json)
      on conflict (day, kind) do update set records = a.records + excluded.records`);
    if (records.some((row) => row.records < 0)) await tx.execute(sql`delete from accounting_days where records <= 0`);
    for (const kind of UNKEPT) this.footprint.unkept[kind] = Object.fromEntries(this.records[kind]);
  }
}
