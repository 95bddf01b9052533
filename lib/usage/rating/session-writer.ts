import { setImmediate } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { inBackground, inTurn, overlapping } from '@/db/bulk/lane';
import { RowWriter } from '@/db/bulk/write-rows';
import type { Tx } from '@/db/client';
import { clearingMarks, lateUsage, nasRestarts, ratingBases } from '@/db/schema/sessions';
import { createAttributor, type Attribution, type Origin } from '@/lib/usage/accounting/attribute';
import { buildSessions, noteRestart, type Restarts } from '@/lib/usage/accounting/build-sessions';
import { unpackRecords } from '@/lib/usage/accounting/pack-records';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { isRestart } from '@/lib/usage/accounting/segments';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { dateOf, dayOfEpoch, epochOf, type Epoch } from '@/lib/core/time/calendar';
import { refuseArchivedMonths, loadArchivedMonths } from './archived-months';
import { loadPricing, type PriceList, type Pricing } from './pricing';
import {
  deleteRows,
  findRelatedRows,
  findRowsById,
  isSameRow,
  mayBeRelated,
  rowKey,
  SESSION_ROWS,
  type SessionRow,
} from './session-rows';
import { billedIdentities, keepRating, rate, toRow } from './to-session-row';
import { UsageTally } from './usage-tally';

/** Beyond this many changed sessions, judging a partner's drafts whole is cheaper than naming each. */
const MOST_NAMED_CHANGES = 20_000;
/** Postgres stores the batch before only if its answers are heard in between. */
const SESSIONS_AT_A_STRETCH = 50;

export interface WriteSummary {
  records: number;
  /** Sessions that the records belong to, and those of them that are new or changed. */
  sessions: number;
  changed: number;
  notRoaming: number;
  epc: number;
  suspense: number;
  flagged: number;
  /** The outbound sessions that changed, by partner. */
  outbound: Map<string, Set<string> | 'many'>;
  /** The latest Accounting-On or -Off among the records. */
  restartedAt?: Epoch;
}

interface Knowledge {
  attribute: (origin: Origin) => Attribution;
  pricing: Pricing;
  restarts: Restarts;
  marks: Map<string, Epoch>;
  archived: Set<string>;
  anyDerived: boolean;
}

/** Merges records into stored, rated sessions. Its transaction holds the write lock on sessions. */
export class SessionWriter {
  readonly summary: WriteSummary = {
    records: 0,
    sessions: 0,
    changed: 0,
    notRoaming: 0,
    epc: 0,
    suspense: 0,
    flagged: 0,
    outbound: new Map(),
  };
  private rows: RowWriter<SessionRow>;
  private tally = new UsageTally();
  private priceLists = new Map<string, PriceList>();
  private lateUsage: SessionRow[] = [];

  private constructor(
    private tx: Tx,
    private now: Date,
    private known: Knowledge,
  ) {
    this.rows = new RowWriter(tx, SESSION_ROWS);
  }

  static async open(tx: Tx, now: Date): Promise<SessionWriter> {
    const restarts = await tx.execute<{ nas: string; at: number }>(
      sql`select nas, date_part('epoch', max(at)) as at from nas_restarts group by nas`,
    );
    const [{ found }] = await tx.execute<{ found: boolean }>(sql`
      select (select session_id from sessions where derived_id order by session_id limit 1) is not null as found`);
    const marks = await tx.select().from(clearingMarks);
    return new SessionWriter(tx, now, {
      attribute: createAttributor(await loadDirectory(tx)),
      pricing: await loadPricing(tx),
      restarts: new Map(restarts.map(({ nas, at }) => [nas, at])),
      marks: new Map(marks.map((mark) => [mark.partner, epochOf(mark.clearedUntil)])),
      archived: await loadArchivedMonths(tx),
      anyDerived: found,
    });
  }

  /** A batch is looked up before the one ahead of it is stored, so that Node seldom waits for Postgres. */
  async write(batches: AsyncIterable<AccountingRecord[]>): Promise<void> {
    await overlapping(this.tx, async () => {
      let current: AccountingRecord[] = [];
      let lookup: Promise<SessionRow[]> = Promise.resolve([]);
      let apart = true;
      const lookUp = (records: AccountingRecord[], anyDerived: boolean): Promise<SessionRow[]> =>
        inTurn(this.tx, async () => (records.length > 0 ? findRelatedRows(this.tx, records, anyDerived) : []));
      const advance = async (batch: AccountingRecord[]): Promise<void> => {
        const next = batch.filter((record) => !isRestart(record));
        const { anyDerived } = this.known;
        const early = apart ? lookUp(next, anyDerived) : undefined;
        const touched = await this.merge(current, await lookup);
        await this.takeRestarts(batch.filter(isRestart));
        // An early look-up holds only if it could find none of the rows that have changed since.
        apart = anyDerived === this.known.anyDerived && !mayBeRelated(touched, next, anyDerived);
        lookup = early && apart ? early : lookUp(next, this.known.anyDerived);
        current = next;
      };
      for await (const batch of batches) {
        this.summary.records += batch.length;
        refuseArchivedMonths(this.known.archived, batch);
        await advance(batch);
      }
      await advance([]);
    });
  }

  /** Derives stored sessions afresh, after what we know about them has changed. */
  async rework(ids: string[]): Promise<void> {
    await this.merge([], await findRowsById(this.tx, [...new Set(ids)]), false);
  }

  async close(): Promise<WriteSummary> {
    await this.tally.save(this.tx);
    for (const [key, { fingerprint }] of this.priceLists) {
      const [partner, direction, period] = key.split(' ');
      await this.tx
        .insert(ratingBases)
        .values({ partner, direction: direction as Direction, period, fingerprint })
        .onConflictDoNothing();
    }
    return this.summary;
  }

  private async takeRestarts(restarts: AccountingRecord[]): Promise<void> {
    for (const record of restarts) {
      noteRestart(this.known.restarts, record);
      this.summary.restartedAt = Math.max(record.time, this.summary.restartedAt ?? 0);
      const rows = [record.nasIdentifier, record.nasAddress].flatMap((nas) =>
        nas ? [{ nas, at: dateOf(record.time) }] : [],
      );
      if (rows.length > 0) await inTurn(this.tx, () => this.tx.insert(nasRestarts).values(rows).onConflictDoNothing());
    }
  }

  /** Works out the rows and has them stored. Returns those that it adds or removes. */
  private async merge(
    incoming: AccountingRecord[],
    stored: SessionRow[],
    counted: boolean = true,
  ): Promise<SessionRow[]> {
    const origins = new Map<AccountingRecord, SessionRow>();
    for (const row of stored) {
      if (this.isBilled(row)) row.billing = 'billed';
      for (const record of unpackRecords(row.records)) origins.set(record, row);
    }
    // Stored records come first, so that of a record and its repeat the stored one is kept.
    const sessions = buildSessions([...origins.keys(), ...incoming], this.known.attribute, this.known.restarts);
    const obsolete = new Map(stored.map((row) => [rowKey(row), row]));
    const added: SessionRow[] = [];
    const identities = billedIdentities(sessions, origins);

    for (let place = 0; place < sessions.length; place++) {
      if (place % SESSIONS_AT_A_STRETCH === 0) await setImmediate();
      const session = sessions[place];
      const { owner } = session;
      const billed = identities.get(session);
      const kind = billed || owner.kind === 'roaming' || owner.kind === 'suspense' ? 'roaming' : owner.kind;
      for (const record of session.records)
        if (origins.size === 0 || !origins.has(record)) this.tally.countRecord(kind, record.time);
      if (counted) this.summary[kind === 'roaming' ? 'sessions' : kind === 'epc' ? 'epc' : 'notRoaming']++;
      if (kind !== 'roaming') continue;

      const row = toRow(session, billed);
      if (row.direction) {
        const key = `${row.partner} ${row.direction} ${dayOfEpoch(row.endTime).slice(0, 7)}`;
        rate(row, this.priceLists.get(key) ?? (await this.loadPriceList(key)));
        if (billed && row.suspense === 'no_agreement') keepRating(row, billed);
      }
      const before = obsolete.size > 0 ? obsolete.get(rowKey(row)) : undefined;
      if (before?.state === 'estimated' && row.state === 'open' && before.endTime === row.endTime)
        row.state = 'estimated';
      row.billing = billed ? 'billed' : this.billingOf(row);
      if (counted && row.suspense) this.summary.suspense++;
      if (counted && row.flags) this.summary.flagged++;
      if (before && isSameRow(row, before)) {
        obsolete.delete(rowKey(row));
        continue;
      }
      this.rows.add(row);
      added.push(row);
      if (counted) this.summary.changed++;
      this.known.anyDerived ||= row.derivedId;
      this.noteChange(row, 1);
      if (
        billed &&
        (billed.upload !== row.upload || billed.download !== row.download || billed.duration !== row.duration)
      )
        this.lateUsage.push(row);
    }

    for (const row of obsolete.values()) this.noteChange(row, -1);
    const late = this.lateUsage
      .splice(0)
      .map(({ partner, multiSessionId }) => ({ partner, multiSessionId, noticedAt: this.now }));
    if (obsolete.size > 0) await inBackground(this.tx, () => deleteRows(this.tx, [...obsolete.values()]));
    await this.rows.flush();
    if (late.length > 0)
      await inBackground(this.tx, () => this.tx.insert(lateUsage).values(late).onConflictDoNothing());
    return [...added, ...obsolete.values()];
  }

  private async loadPriceList(key: string): Promise<PriceList> {
    const [partner, direction, period] = key.split(' ');
    const list = await inTurn(this.tx, () => this.known.pricing.priceList(partner, direction as Direction, period));
    this.priceLists.set(key, list);
    return list;
  }

  private isPassedByMark(row: SessionRow): boolean {
    return row.endTime < (this.known.marks.get(row.partner) ?? -Infinity);
  }

  private isBilled(row: SessionRow): boolean {
    return row.direction === 'inbound' && (row.billing ? row.billing === 'billed' : this.isPassedByMark(row));
  }

  private billingOf(row: SessionRow): SessionRow['billing'] {
    if (row.direction !== 'inbound') return null;
    return row.state !== 'closed' || row.suspense || this.isPassedByMark(row) ? 'backlog' : null;
  }

  private noteChange(row: SessionRow, sign: 1 | -1): void {
    this.tally.count(row, sign);
    if (row.direction !== 'outbound') return;
    const changed = this.summary.outbound.get(row.partner) ?? new Set<string>();
    if (changed === 'many') return;
    this.summary.outbound.set(
      row.partner,
      changed.size < MOST_NAMED_CHANGES ? changed.add(row.multiSessionId) : 'many',
    );
  }
}
