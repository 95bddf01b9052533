import type { Source } from '@/lib/core/io/source';
import { isoTime } from '@/lib/core/time/calendar';
import type { Outline, OutlineNode } from '../../../files/format';
import type { Element } from '../ber/element';
import { readItems } from '../ber/read-items';
import { kindOf, moneyIn } from '../read/read-event';
import { USUAL_PLACES } from '../read/read-groups';
import { emptyRoot, keepGroup } from '../read/read-tap';
import { amountOf, bigIntegerOf, countOf, digitsOf, leniently, localTimeOf, nameIn, textOf } from '../read/values';
import { EVENT_TAGS, labelOf, TAG, typeOf } from '../names/tags';

const MOST_CHILDREN = 100;
/** In one group or event, so that no file can make a page of any size. */
const MOST_NODES = 600;
const LONGEST_VALUE = 300;

const MEANINGS: Record<number, Record<string, string>> = {
  [TAG.chargedItem]: { X: 'all bytes', V: 'bytes outgoing', W: 'bytes incoming', D: 'seconds', E: 'event', F: 'fixed' },
  [TAG.partial]: { F: 'first', I: 'in between', L: 'last' },
  [TAG.chargeType]: { '00': 'the whole charge' },
  [TAG.errorCode]: {
    10: 'malformed',
    20: 'out of range',
    30: 'missing',
    100: 'does not agree with the rest',
    200: 'not as agreed',
    201: 'number used before',
    255: 'duplicate',
  },
  [TAG.level1]: { 10: 'home gateway', 11: 'visited gateway', 12: 'other gateway', 100: 'Wi-Fi' },
};

class Describer {
  private left = 0;

  constructor(
    private readonly places: number,
    private readonly offsets: Map<string | undefined, string | undefined>,
  ) {}

  top(element: Element): OutlineNode {
    this.left = MOST_NODES;
    return this.node(element);
  }

  private node(element: Element): OutlineNode {
    this.left--;
    const { tag, children } = element;
    const node: OutlineNode = { label: labelOf(tag), tag: tag < 0 ? undefined : tag };
    const value = leniently(() => this.value(element));
    if (value !== undefined || !children)
      return { ...node, value: (value ?? asBytes(element)).slice(0, LONGEST_VALUE) };
    const shown: OutlineNode[] = [];
    for (const child of children) if (this.left > 0 && shown.length < MOST_CHILDREN) shown.push(this.node(child));
    if (shown.length < children.length) shown.push({ label: `And ${children.length - shown.length} more` });
    return { ...node, ...leniently(() => this.gist(element)), children: shown };
  }

  private value(element: Element): string | undefined {
    const { tag } = element;
    const type = typeOf(tag) ?? (element.child(TAG.localTime) && element.children!.length === 2 ? 'time' : undefined);
    if (type === 'time') return this.time(element);
    if (tag === TAG.path) return pathAsLine(element);
    if (type === 'amount') return amountOf(bigIntegerOf(element), this.places);
    if (type === 'digits') return digitsOf(element);
    if (type !== 'text' && type !== 'integer') return undefined;
    const value = type === 'text' ? textOf(element) : String(bigIntegerOf(element));
    const meaning = Object.hasOwn(MEANINGS[tag] ?? {}, value) && MEANINGS[tag][value];
    return meaning ? `${value}: ${meaning}` : value;
  }

  private time(element: Element): string {
    const code = integerIn(element, TAG.offsetCode);
    const offset = nameIn(element.child(TAG.offset)) ?? this.offsets.get(code) ?? `(offset code ${code})`;
    return `${isoTime(localTimeOf(element)).slice(0, 19).replace('T', ' ')} ${offset}`;
  }

  /** What tells an event or a return from its neighbours while it is folded. */
  private gist(element: Element): Partial<OutlineNode> | undefined {
    const { tag } = element;
    if (!EVENT_TAGS.has(tag) && element.parent?.tag !== TAG.returns) return undefined;
    const said = (...tags: number[]): string | undefined => {
      const found = tags.map((each) => element.search(each)).find(Boolean);
      return found && this.value(found);
    };
    const { charge, tax } = moneyIn(element);
    const facts = EVENT_TAGS.has(tag)
      ? [said(TAG.nai, TAG.imsi), said(TAG.start, TAG.chargingTime), amountOf(charge + tax, this.places)]
      : [
          `File ${said(TAG.sequence, TAG.firstMissing, TAG.lastReceived)}`,
          said(TAG.errorCode),
          said(TAG.nai, TAG.imsi),
        ];
    return {
      ...(EVENT_TAGS.has(tag) && { label: kindOf(element) }),
      value: facts.filter(Boolean).join(' · ').slice(0, LONGEST_VALUE),
    };
  }
}

function integerIn(group: Element, tag: number): string | undefined {
  const found = group.child(tag);
  return found && leniently(() => String(bigIntegerOf(found)));
}

/** Where an error lies, on one line. A number says which of several it is. */
function pathAsLine(path: Element): string {
  const steps = path.all(TAG.step).map((step) => {
    const which = integerIn(step, TAG.occurrence);
    return labelOf(Number(integerIn(step, TAG.stepTag))) + (which && which !== '1' ? ` ${which}` : '');
  });
  return steps.join(' › ');
}

function asBytes({ content }: Element): string {
  const start = content.subarray(0, LONGEST_VALUE);
  const text = start.toString('latin1');
  return /^[ -~]{2,}$/.test(text) ? text : start.length > 0 ? `0x${start.toString('hex')}` : '';
}

/** The groups of a file, and a stretch of its events or returns. */
export async function outlineOf(source: Source, isRap: boolean, first: number, count: number): Promise<Outline> {
  const wants = ({ place }: Element): boolean => place >= first && place < first + count;
  const list = isRap ? TAG.returns : TAG.events;
  const items: Element[] = [];
  let [root, total] = [emptyRoot(TAG.batch), 0];
  for await (const batch of readItems(source, { list, wants })) {
    for (const item of batch) {
      if (!item.parent!.parent) root = keepGroup(item);
      else if (++total && wants(item)) items.push(item);
    }
  }
  const stated = root.search(TAG.places);
  const offsets = root.search(TAG.offsets)?.all(TAG.offsetEntry) ?? [];
  const describer = new Describer(
    (stated && leniently(() => countOf(stated, 6))) ?? USUAL_PLACES,
    new Map(offsets.map((entry) => [integerIn(entry, TAG.offsetCode), nameIn(entry.child(TAG.offset))])),
  );
  const isFlat = root.tag === TAG.notification || root.tag === TAG.acknowledgement;
  return {
    groups: (isFlat ? [root] : (root.children ?? [])).map((group) => describer.top(group)),
    list: { label: labelOf(list), total, items: items.map((item) => ({ ...describer.top(item), place: item.place })) },
  };
}
