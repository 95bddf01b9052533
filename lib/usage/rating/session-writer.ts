import { setImmediate } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { inTurn, overlapping } from '@/db/bulk/lane';
import type { Tx } from '@/db/client';
import { clearingMarks, nasRestarts, ratingBases } from '@/db/schema/sessions';
import { createAttributor, type Attribution, type Origin } from '@/lib/usage/accounting/attribute';
import { buildSessions, noteRestart, type Restarts } from '@/lib/usage/accounting/build-sessions';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { isRestart } from '@/lib/usage/accounting/segments';
import { tracesOf } from '@/lib/usage/accounting/traces';
import { loadExclusions, type Exclusions } from '@/lib/usage/exclusions/rules';
import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { dateOf, dayOfEpoch, epochOf, type Epoch } from '@/lib/core/time/calendar';
import { refuseArchivedMonths, loadArchivedMonths } from './archived-months';
import { erasedFinder, findPredecessors, originsOf, type Origins, type OwnedSession } from './predecessors';
import { loadPricing, type PriceList, type Pricing } from './pricing';
import { RowChanges, type Changes } from './row-changes';
import {
  findRelatedRows,
  findRowsById,
  isErased,
  isLoose,
  loadStock,
  mayBeRelated,
  rowKey,
  type SessionRow,
  type Stock,
} from './session-rows';
import { keepRating, rate, recordsOf, remainsOf, toRow } from './to-session-row';
import { UsageTally, type Footprint } from './usage-tally';

/** Postgres stores the batch before only if its answers are heard in between. */
const SESSIONS_AT_A_STRETCH = 50;

export interface WriteSummary extends Changes {
  records: number;
  /** Sessions that the records belong to, and those of them that are new or changed. */
  sessions: number;
  changed: number;
  notRoaming: number;
  epc: number;
  suspense: number;
  flagged: number;
  excluded: number;
  /** Of a withdrawn file: the records that went, and those that stay because another brought them too. */
  recordsGone: number;
  recordsKept: number;
  footprint: Footprint;
  /** The latest Accounting-On or -Off among the records. */
  restartedAt?: Epoch;
}

/** What has changed about stored sessions, beside the directory, the prices and the standing exclusions. */
export interface Rework {
  /** The trace whose records go. */
  withdrawn?: number;
  /** The rows with these keys are excluded by hand. */
  exclude?: { id: number; keys: Set<string> };
  /** Billed sessions follow the directory too. */
  moveBilled?: boolean;
  /** An unbilled estimate stands only if a restart of its NAS still explains it. */
  reopen?: boolean;
}

interface Knowledge {
  attribute: (origin: Origin) => Attribution;
  pricing: Pricing;
  restarts: Restarts;
  marks: Map<string, Epoch>;
  archived: Set<string>;
  exclusions: Exclusions;
  stock: Stock;
}

/** Merges records into stored, rated sessions. Its transaction holds the write lock on sessions. */
export class SessionWriter {
  readonly summary: WriteSummary;
  private tally = new UsageTally();
  private changes: RowChanges;
  private priceLists = new Map<string, PriceList>();

  private constructor(
    private tx: Tx,
    now: Date,
    private known: Knowledge,
  ) {
    this.changes = new RowChanges(tx, now, this.tally);
    this.summary = {
      ...{ records: 0, sessions: 0, changed: 0, notRoaming: 0, epc: 0, suspense: 0, flagged: 0, excluded: 0 },
      ...{ recordsGone: 0, recordsKept: 0, footprint: this.tally.footprint },
      ...this.changes.noted,
    };
  }

  static async open(tx: Tx, now: Date): Promise<SessionWriter> {
    const restarts = await tx.execute<{ nas: string; at: number }>(
      sql`select nas, date_part('epoch', max(at)) as at from nas_restarts group by nas`,
    );
    const marks = await tx.select().from(clearingMarks);
    return new SessionWriter(tx, now, {
      attribute: createAttributor(await loadDirectory(tx)),
      pricing: await loadPricing(tx),
      restarts: new Map(restarts.map(({ nas, at }) => [nas, at])),
      marks: new Map(marks.map((mark) => [mark.partner, epochOf(mark.clearedUntil)])),
      archived: await loadArchivedMonths(tx),
      exclusions: await loadExclusions(tx),
      stock: await loadStock(tx),
    });
  }

  /** A batch is looked up before the one ahead of it is stored, so that Node seldom waits for Postgres. */
  async write(batches: AsyncIterable<AccountingRecord[]>, trace: number): Promise<void> {
    const traces = [trace];
    await overlapping(this.tx, async () => {
      let current: AccountingRecord[] = [];
      let lookup: Promise<SessionRow[]> = Promise.resolve([]);
      let apart = true;
      const lookUp = (records: AccountingRecord[], stock: Stock): Promise<SessionRow[]> =>
        inTurn(this.tx, async () => (records.length > 0 ? findRelatedRows(this.tx, records, stock) : []));
      const advance = async (batch: AccountingRecord[]): Promise<void> => {
        const next = batch.filter((record) => !isRestart(record));
        const { stock } = this.known;
        const early = apart ? lookUp(next, stock) : undefined;
        const touched = await this.merge(current, await lookup);
        await this.takeRestarts(batch.filter(isRestart), trace);
        // An early look-up holds only if it could find none of the rows that have changed since.
        apart = stock === this.known.stock && !mayBeRelated(touched, next, stock);
        lookup = early && apart ? early : lookUp(next, this.known.stock);
        current = next;
      };
      for await (const batch of batches) {
        this.summary.records += batch.length;
        refuseArchivedMonths(this.known.archived, batch);
        for (const record of batch) record.traces = traces;
        this.tally.noteTimes(batch);
        await advance(batch);
      }
      await advance([]);
    });
  }

  /** Derives stored sessions afresh, after what we know about them has changed. */
  async rework(ids: string[], how: Rework = {}): Promise<void> {
    await this.merge([], await findRowsById(this.tx, [...new Set(ids)], this.known.stock, recordsOf), how);
  }

  /** Takes a withdrawn file's records that were never kept off the daily counts. */
  forget(footprint: Footprint): void {
    this.tally.forget(footprint);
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

  private async takeRestarts(restarts: AccountingRecord[], trace: number): Promise<void> {
    for (const record of restarts) {
      noteRestart(this.known.restarts, record);
      this.summary.restartedAt = Math.max(record.time, this.summary.restartedAt ?? 0);
      const rows = [...new Set([record.nasIdentifier, record.nasAddress])].flatMap((nas) =>
        nas ? [{ nas, at: dateOf(record.time), traces: [trace] }] : [],
      );
      const target = [nasRestarts.nas, nasRestarts.at];
      const set = { traces: sql`array_remove(${nasRestarts.traces}, ${trace}) || excluded.traces` };
      if (rows.length > 0)
        await inTurn(this.tx, () => this.tx.insert(nasRestarts).values(rows).onConflictDoUpdate({ target, set }));
    }
  }

  /** Works out the rows and has them stored. Returns those that it adds or removes. */
  private async merge(incoming: AccountingRecord[], found: SessionRow[], how: Rework = {}): Promise<SessionRow[]> {
    for (const row of found) if (this.isBilled(row)) row.billing = 'billed';
    const stored = found.filter((row) => !isErased(row) || isOnlyFrom(row, how.withdrawn));
    const erased = found.length === stored.length ? [] : found.filter((row) => !stored.includes(row));
    const origins = this.unpack(stored, how.withdrawn);
    // Stored records come first, so that of a record and its repeat the stored one is kept.
    const sessions = buildSessions([...origins.keys(), ...incoming], this.known.attribute, this.known.restarts);
    const byHand = (row: SessionRow | undefined): number | undefined => {
      if (row && how.exclude?.keys.has(rowKey(row))) return how.exclude.id;
      return this.known.exclusions.isByHand(row?.exclusionId) ? row.exclusionId : undefined;
    };
    const lasting = stored.filter((row) => row.billing === 'billed' || byHand(row));
    const predecessors = findPredecessors(sessions, lasting, origins, how.moveBilled ?? false);
    const wasErased = erasedFinder(erased);
    this.changes.begin(stored);

    for (let place = 0; place < sessions.length; place++) {
      if (place % SESSIONS_AT_A_STRETCH === 0) await setImmediate();
      const session = sessions[place];
      const predecessor = predecessors.get(session);
      const billed = predecessor?.billing === 'billed' ? predecessor : undefined;
      const from = originsOf(session, origins);
      const isNews = incoming.length > 0 && (from.length === 0 || hasAnyOf(session, incoming, origins));
      if (from.length === 0 && wasErased(session)) {
        this.summary.sessions++;
        continue;
      }
      const isRoaming = this.countSession(session, billed, origins, isNews);
      // One that stops being roaming is kept, so that the change to the directory can be undone.
      if (!isRoaming && !from.some((row) => row.partner || row.aside)) continue;

      const row = toRow(session, billed);
      const hands = from.length > 0 ? from.map(byHand) : [byHand(predecessor)];
      row.exclusionId = (hands.every(Boolean) ? hands[0] : undefined) ?? this.known.exclusions.ruleFor(session) ?? null;
      row.aside = !isRoaming || row.exclusionId !== null;
      if (row.direction) {
        const key = `${row.partner} ${row.direction} ${dayOfEpoch(row.endTime).slice(0, 7)}`;
        rate(row, this.priceLists.get(key) ?? (await this.loadPriceList(key)), session.records);
        if (billed && row.suspense === 'no_agreement') keepRating(row, billed);
      }
      const before = this.changes.before(row);
      const staysEstimated = before?.state === 'estimated' && before.endTime === row.endTime && (billed || !how.reopen);
      if (staysEstimated && row.state === 'open') row.state = 'estimated';
      row.billing = billed ? 'billed' : this.billingOf(row);
      const isChanged = this.changes.put(row);
      if (isNews && isRoaming) this.countRow(row, isChanged);
      this.noteStock(row, session);
    }

    const carriedOn = new Set(predecessors.values());
    const withRecords = new Set(origins.values());
    for (const row of lasting) {
      if (carriedOn.has(row) || (withRecords.has(row) && row.billing !== 'billed')) continue;
      const remains = remainsOf(row, withRecords.has(row) ? null : (byHand(row) ?? null));
      this.changes.put(remains);
      this.noteStock(remains);
    }
    return this.changes.end();
  }

  /** The stored records, each with its row, without those that only the withdrawn file brought. */
  private unpack(stored: SessionRow[], withdrawn: number | undefined): Origins {
    const origins: Origins = new Map();
    for (const row of stored) {
      for (const record of recordsOf(row)) {
        if (withdrawn !== undefined && tracesOf(record).includes(withdrawn)) {
          record.traces = tracesOf(record).filter((trace) => trace !== withdrawn);
          this.summary[record.traces.length > 0 ? 'recordsKept' : 'recordsGone']++;
        }
        if (tracesOf(record).length > 0) origins.set(record, row);
        else this.tally.countRecord('roaming', record.time, -1);
      }
    }
    return origins;
  }

  /** True for one that is roaming, or may be. */
  private countSession(
    session: OwnedSession,
    billed: SessionRow | undefined,
    origins: Origins,
    isNews: boolean,
  ): boolean {
    const { owner } = session;
    const kind = billed || owner.kind === 'roaming' || owner.kind === 'suspense' ? 'roaming' : owner.kind;
    for (const record of session.records)
      if (origins.size === 0 || !origins.has(record)) this.tally.countRecord(kind, record.time);
    if (isNews) this.summary[kind === 'roaming' ? 'sessions' : kind === 'epc' ? 'epc' : 'notRoaming']++;
    return kind === 'roaming';
  }

  private countRow(row: SessionRow, isChanged: boolean): void {
    if (isChanged) this.summary.changed++;
    if (row.aside) this.summary.excluded++;
    else if (row.suspense) this.summary.suspense++;
    if (row.flags) this.summary.flagged++;
  }

  private noteStock(row: SessionRow, session?: OwnedSession): void {
    const { stock } = this.known;
    const anyLoose = stock.anyLoose || row.derivedId || (session !== undefined && isLoose(session.records.at(-1)!));
    const anyAside = stock.anyAside || row.aside;
    if (anyLoose !== stock.anyLoose || anyAside !== stock.anyAside) this.known.stock = { anyLoose, anyAside };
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
    if (row.direction !== 'inbound') return false;
    return row.billing || row.aside ? row.billing === 'billed' : this.isPassedByMark(row);
  }

  private billingOf(row: SessionRow): SessionRow['billing'] {
    if (row.direction !== 'inbound') return null;
    return row.aside || row.state !== 'closed' || row.suspense || this.isPassedByMark(row) ? 'backlog' : null;
  }
}

const isOnlyFrom = (row: SessionRow, trace: number | undefined): boolean =>
  trace !== undefined && row.firstTrace === trace && !row.traces;

/** A repeat is not kept: it leaves its trace on the stored record. */
function hasAnyOf({ records }: OwnedSession, incoming: AccountingRecord[], stored: Origins): boolean {
  const [trace] = tracesOf(incoming[0]);
  return records.some((record) => !stored.has(record) || tracesOf(record).includes(trace));
}
