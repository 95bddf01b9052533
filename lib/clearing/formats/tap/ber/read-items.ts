import type { Source } from '@/lib/core/io/source';
import { BrokenBer, type Element, isEndMark, MOST_ITEM_BYTES, overrun, readHead, readValue } from './element';

// A file is a root with a few groups and one long list. Each group and each item of the list is read whole, and
// nothing else is held, so memory does not grow with the file.

export interface Layout {
  /** The tag of the list under the root. */
  list: number;
  /** An item of the list that is not wanted is passed on unopened, where its length allows. */
  wants?: (item: Element) => boolean;
}

/** Few enough to be collected while young. */
const BATCH_BYTES = 16 << 10;
/** What tools pad a file with. */
const PADDING = new Set([0x00, 0xff, 0x0a, 0x0d, 0x1a]);

class ItemReader {
  private bytes: Buffer = Buffer.alloc(0);
  private base = 0;
  private at = 0;
  private readonly waiting: Buffer[] = [];
  private waitingBytes = 0;
  /** The root, and the list while it is being read. */
  private readonly open: { element: Element; end: number | undefined; items: number }[] = [];
  private isOver = false;

  constructor(
    private readonly layout: Layout,
    private readonly size: number | undefined,
  ) {}

  /** An unfinished item is read again from its start, so it waits until its bytes have doubled. */
  write(chunk: Buffer): boolean {
    this.waiting.push(chunk);
    this.waitingBytes += chunk.length;
    return this.waitingBytes >= this.bytes.length - this.at;
  }

  *batches(): Generator<Element[]> {
    this.bytes = Buffer.concat([this.bytes.subarray(this.at), ...this.waiting.splice(0)]);
    this.base += this.at;
    this.at = this.waitingBytes = 0;
    let batch: Element[] = [];
    for (let first = 0; !this.isOver && this.step(batch);) {
      if (this.at - first < BATCH_BYTES) continue;
      yield batch;
      [batch, first] = [[], this.at];
    }
    yield batch;
    for (; this.isOver && this.at < this.bytes.length; this.at++) {
      if (!PADDING.has(this.bytes[this.at]))
        throw new BrokenBer(`The content has ended, but the file goes on at offset ${this.base + this.at}.`);
    }
  }

  end(): void {
    if (this.isOver) return;
    const size = this.base + this.bytes.length;
    const offset = this.at < this.bytes.length ? this.base + this.at : (this.open.at(-1)?.element.offset ?? 0);
    throw new BrokenBer(
      `The file is cut short: it ends at offset ${size}, inside the item that starts at offset ${offset}.`,
      true,
    );
  }

  /** False when it needs more bytes. */
  private step(batch: Element[]): boolean {
    const { bytes, base, at, open } = this;
    const holder = open.at(-1);
    const bound = holder?.end ?? open[0]?.end ?? Infinity;
    const limit = Math.min(bytes.length, bound - base);
    if (holder && (holder.end === undefined ? at + 2 <= limit && isEndMark(bytes, at) : base + at === holder.end)) {
      if (holder.end === undefined) this.at += 2;
      open.pop();
      this.isOver = open.length === 0;
      return true;
    }

    const element = readHead(bytes, base, at, limit, holder?.element);
    const end = element?.length === undefined ? undefined : base + element.from + element.length;
    if (end !== undefined) this.checkEnd(element!, end, bound);
    if (element?.isGroup && (!holder || (open.length === 1 && element.tag === this.layout.list))) {
      open.push({ element, end, items: 0 });
      this.at = element.from;
      return true;
    }

    if (element && holder) {
      element.place = holder.items + 1;
      const isSkipped = end !== undefined && open.length === 2 && this.layout.wants?.(element) === false;
      if (isSkipped) element.end = element.to = end - base;
      const isWhole = isSkipped ? element.end <= limit : readValue(element, limit, open.length);
      if ((isWhole ? element.end - at : (element.length ?? limit - at)) > MOST_ITEM_BYTES)
        throw new BrokenBer(`The item at offset ${base + at} is larger than the limit of ${MOST_ITEM_BYTES >> 20} MB.`);
      if (isWhole) {
        holder.items++;
        batch.push(element);
        this.at = element.end;
        return true;
      }
    }
    if (base + limit === bound) throw overrun(base + at, bound);
    return false;
  }

  private checkEnd({ offset, length }: Element, end: number, bound: number): void {
    if (end > bound) throw overrun(offset, bound);
    if (this.size === undefined || end <= this.size) return;
    throw new BrokenBer(
      `The file is cut short, or a length is wrong: the item at offset ${offset} claims ${length} bytes, ` +
        `but the file ends at offset ${this.size}.`,
      true,
    );
  }
}

/** The root's groups and the list's items, in the file's order. Each knows its parent. Damage is refused. */
export async function* readItems(source: Source, layout: Layout): AsyncGenerator<Element[]> {
  const reader = new ItemReader(layout, source.size);
  try {
    for await (const chunk of source.open()) if (reader.write(chunk)) yield* reader.batches();
    yield* reader.batches();
    reader.end();
  } catch (error) {
    throw (error instanceof BrokenBer && (await sentAsText(source))) || error;
  }
}

const [CR, LF] = [0x0d, 0x0a];
/** With fewer, a cut file may have them by chance. */
const FEWEST_REPLACED = 3;

/** In binary content one LF in 256 follows a CR. Where all do, a transfer has put the CRs there. */
async function sentAsText(source: Source): Promise<BrokenBer | undefined> {
  const told = (what: string, offset: number): BrokenBer =>
    new BrokenBer(
      `The file was sent as text, which ${what}, first at offset ${offset}. Ask for it again, in binary mode.`,
    );
  let [position, last, first] = [0, 0, -1];
  for await (const chunk of source.open()) {
    const recoded = position === 0 ? recodedAt(chunk) : -1;
    if (recoded >= 0) return told('rewrote its bytes as UTF-8', recoded);
    for (let at = chunk.indexOf(LF); at >= 0; at = chunk.indexOf(LF, at + 1)) {
      if ((at === 0 ? last : chunk[at - 1]) !== CR) return undefined;
      if (first < 0) first = position + at - 1;
    }
    position += chunk.length;
    last = chunk.at(-1) ?? last;
  }
  return first < 0 ? undefined : told('turned each LF into CRLF', first);
}

/** Real BER is never valid UTF-8 for long, since most of its tags hold a lone high byte. */
function recodedAt(head: Buffer): number {
  const text = head.toString('latin1', 0, 200);
  const sequences = /[\xc2\xc3][\x80-\xbf]|\xef\xbf\xbd/g;
  const isRecoded =
    (text.match(sequences)?.length ?? 0) >= FEWEST_REPLACED &&
    !/[\x80-\xff]/.test(text.replace(sequences, '').slice(0, -2));
  return isRecoded ? text.search(sequences) : -1;
}
