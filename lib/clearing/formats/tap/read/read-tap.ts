import type { Reading } from '@/lib/core/io/reading';
import type { Source } from '@/lib/core/io/source';
import type { FilePart, Trailer } from '../../../files/documents';
import { Element } from '../ber/element';
import { readItems } from '../ber/read-items';
import { nameOf, TAG, typeOf } from '../names/tags';
import { isEvent, moneyIn, readEvent, type TapEvent } from './read-event';
import { type Groups, readGroups } from './read-groups';
import { amountOf, countOf, lacks, need, TapFault } from './values';

/** For a file whose root holds nothing. */
export const emptyRoot = (tag: number): Element => new Element(tag, true, undefined, Buffer.alloc(0), 0, 0, 0, 0);

const KEPT_GROUPS = 100;

/** Gathers under the root what stands outside its list. A file may hold any number of unknown items there. */
export function keepGroup(item: Element): Element {
  const root = item.parent!;
  if (typeOf(item.tag) && (root.children ??= []).length < KEPT_GROUPS) root.children!.push(item);
  return root;
}

class TapBody {
  private root = emptyRoot(TAG.batch);
  private groups: Groups | undefined;
  private fault: TapFault | undefined;
  private records = 0;
  private skipped = 0;
  private refunded = 0;

  constructor(private readonly reading: Reading) {}

  *take(items: Element[]): Generator<FilePart> {
    const sessions: TapEvent[] = [];
    for (const item of items) {
      if (!item.parent!.parent) {
        this.root = keepGroup(item);
        continue;
      }
      if (!this.groups) yield this.header();
      // The rest is still walked, since damage further on would explain the fault.
      if (this.fault) break;
      this.attempt(() => this.readItem(item, sessions));
    }
    if (sessions.length > 0) yield { type: 'sessions', sessions };
  }

  *end(): Generator<FilePart> {
    if (!this.groups) yield this.header();
    const trailer = this.fault ? undefined : this.attempt(() => this.trailer());
    yield trailer ? { type: 'trailer', trailer } : { type: 'invalid', error: this.fault!.fileError };
  }

  private header(): FilePart {
    this.groups = readGroups(this.root);
    this.fault = this.groups.fault;
    return { type: 'header', header: this.groups.header };
  }

  private readItem(item: Element, into: TapEvent[]): void {
    if (!isEvent(item)) {
      this.skipped++;
      return this.reading.notes.add(
        `Skipped ${nameOf(item.tag).toLowerCase()} among the events, which charges nothing`,
      );
    }
    into.push(readEvent(item, ++this.records, this.groups!.batch));
    if (item.tag === TAG.content) this.refunded += moneyIn(item).refunded;
  }

  private trailer(): Trailer {
    if (this.root.tag === TAG.notification) return { records: 0, charges: '0', taxes: '0' };
    const { places } = this.groups!.batch;
    const audit = need(this.root, TAG.audit);
    const [charges, taxes, count] = [TAG.totalCharge, TAG.totalTax, TAG.eventCount].map((tag) =>
      countOf(need(audit, tag)),
    );
    if (charges + taxes > 0 && !this.root.child(TAG.accounting)) throw lacks(this.root, TAG.accounting);
    return {
      // The sender may count what we skipped.
      records: count === this.records + this.skipped ? this.records : count,
      charges: amountOf(charges, places),
      taxes: amountOf(taxes, places),
      refunds: this.refunded > 0 ? amountOf(this.refunded, places) : undefined,
    };
  }

  private attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      if (!(error instanceof TapFault)) throw error;
      this.fault = error;
      return undefined;
    }
  }
}

/** A transfer batch or a notification. Each event is a session, and those that are no data calls say what they are. */
export async function* readTap(source: Source, reading: Reading): AsyncGenerator<FilePart> {
  const body = new TapBody(reading);
  for await (const items of readItems(source, { list: TAG.events })) yield* body.take(items);
  yield* body.end();
}
