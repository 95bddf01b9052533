import { sql } from 'drizzle-orm';
import { inBackground } from '@/db/bulk/lane';
import { RowWriter } from '@/db/bulk/write-rows';
import type { Tx } from '@/db/client';
import {
  deleteRows,
  hasSameTraces,
  isSameSession,
  rowKey,
  SESSION_ROWS,
  SET_ASIDE_ROWS,
  type SessionRow,
} from './session-rows';
import type { UsageTally } from './usage-tally';

/** Beyond this many changed sessions, judging a partner's drafts whole is cheaper than naming each. */
const MOST_NAMED_CHANGES = 20_000;

export interface Changes {
  /** The outbound sessions that changed, by partner. */
  outbound: Map<string, Set<string> | 'many'>;
  /** The partners that were billed for a session whose usage has changed. */
  billedTo: Set<string>;
}

/** Stores the difference between a batch's rows as they were and as they should be, and notes what follows from it. */
export class RowChanges {
  readonly noted: Changes = { outbound: new Map(), billedTo: new Set() };
  private readonly counting: RowWriter<SessionRow>;
  private readonly setAside: RowWriter<SessionRow>;
  private obsolete = new Map<string, SessionRow>();
  private retraced: SessionRow[] = [];
  private added: SessionRow[] = [];
  private late: SessionRow[] = [];

  constructor(
    private readonly tx: Tx,
    private readonly now: Date,
    private readonly tally: UsageTally,
  ) {
    this.counting = new RowWriter(tx, SESSION_ROWS);
    this.setAside = new RowWriter(tx, SET_ASIDE_ROWS);
  }

  /** Each of these that is not put again is deleted. */
  begin(stored: SessionRow[]): void {
    this.obsolete = new Map(stored.map((row) => [rowKey(row), row]));
  }

  before(row: SessionRow): SessionRow | undefined {
    return this.obsolete.size > 0 ? this.obsolete.get(rowKey(row)) : undefined;
  }

  /** False if the session is as it was, whoever has brought it since. */
  put(row: SessionRow): boolean {
    const before = this.before(row);
    const isSame = before !== undefined && isSameSession(row, before);
    if (isSame) {
      this.obsolete.delete(rowKey(row));
      if (hasSameTraces(row, before)) return false;
      this.retraced.push(before);
    } else this.note(row, 1);
    (row.aside ? this.setAside : this.counting).add(row);
    this.added.push(row);
    if (before && row.billing === 'billed' && usageOf(row) !== usageOf(before)) this.late.push(row);
    return !isSame;
  }

  /** Returns the rows that were added or removed. */
  async end(): Promise<SessionRow[]> {
    const { tx, now } = this;
    for (const row of this.obsolete.values()) this.note(row, -1);
    const gone = [...this.obsolete.values(), ...this.retraced.splice(0)];
    if (gone.length > 0) await inBackground(tx, () => deleteRows(tx, gone));
    await this.counting.flush();
    await this.setAside.flush();
    if (this.late.length > 0) {
      for (const { partner } of this.late) this.noted.billedTo.add(partner);
      const keys = JSON.stringify(this.late.splice(0).map(({ partner, multiSessionId }) => [partner, multiSessionId]));
      await inBackground(tx, () =>
        tx.execute(sql`insert into late_usage (partner, multi_session_id, noticed_at)
          select key->>0, key->>1, ${now.toISOString()} from json_array_elements(${keys}::text::json) key on conflict do nothing`),
      );
    }
    return [...this.added.splice(0), ...gone];
  }

  private note(row: SessionRow, sign: 1 | -1): void {
    if (row.aside) return;
    this.tally.count(row, sign);
    if (row.direction !== 'outbound') return;
    const changed = this.noted.outbound.get(row.partner) ?? new Set<string>();
    if (changed === 'many') return;
    this.noted.outbound.set(row.partner, changed.size < MOST_NAMED_CHANGES ? changed.add(row.multiSessionId) : 'many');
  }
}

const usageOf = (row: SessionRow): string => (row.aside ? 'none' : `${row.upload} ${row.download} ${row.duration}`);
