import type { BankEntry } from '@/db/schema/payments';
import { groupsOf } from '@/lib/core/lists/group-by';
import { compare } from '@/lib/core/money/decimal';
import type { Period } from '@/lib/core/time/calendar';
import { isOpen, netOf, type Item } from '@/lib/settlement/ledger/open-items';

export interface Match {
  partner: string;
  items: Item[];
  /** Why, in plain words. */
  reason: string;
}

type Entry = Pick<BankEntry, 'amount' | 'currency' | 'reference' | 'counterparty'>;
export type PartnerNames = ReadonlyMap<string, { name: string }>;

export const orderReference = (orderId: number): string => `PAY-${String(orderId).padStart(6, '0')}-RL`;
export const netReference = (period: Period, partner: string): string => `NET-${period}-${partner}`;

/** Letters and digits alone, in upper case and without accents: what survives a trip through the banks. */
export function compact(text: string): string {
  return text
    .normalize('NFKD')
    .toUpperCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

const MOST_TOKENS = 200_000;
const tokens = new Map<string, string>();

/** Every entry of a statement is searched for every invoice's number. */
function compactToken(token: string): string {
  if (tokens.size > MOST_TOKENS) tokens.clear();
  return tokens.get(token) ?? tokens.set(token, compact(token)).get(token)!;
}

/** Banks drop dashes and break lines anywhere, but INV-12 must not be found in INV-123. */
function mentionsIn(text: string): (token: string) => boolean {
  const letters = compact(text);
  const plain = text.normalize('NFKD').toUpperCase();
  return (token) => {
    const wanted = compactToken(token);
    if (!wanted || !letters.includes(wanted)) return false;
    const before = /^\d/.test(wanted) ? '(?<!\\d)' : '';
    const after = /\d$/.test(wanted) ? '(?!\\d)' : '';
    return new RegExp(before + [...wanted].join('[^\\p{L}\\p{N}]*') + after, 'u').test(plain);
  };
}

export function ordersNamedIn<Order extends { id: number }>(reference: string, orders: Order[]): Order[] {
  const mentions = mentionsIn(reference);
  return orders.filter(({ id }) => mentions(orderReference(id)));
}

function namesPartner(entry: Entry, partner: string, names: PartnerNames): boolean {
  const text = compact(`${entry.counterparty ?? ''} ${entry.reference}`);
  const name = compact(names.get(partner)?.name ?? '');
  const stated = compact(entry.counterparty ?? '');
  // Banks cut long names short.
  return (
    text.includes(partner) ||
    (name.length >= 4 && text.includes(name)) ||
    (stated.length >= 8 && name.startsWith(stated))
  );
}

const comesTo = (items: readonly Item[], entry: Entry): boolean => compare(netOf(items), entry.amount) === 0;

/** A match that is safe to make unasked: the reference names one partner's invoices, statement or our own order. */
export function matchByReference(entry: Entry, allItems: readonly Item[], names: PartnerNames): Match | undefined {
  const mentions = mentionsIn(entry.reference);
  const items = allItems.filter(({ currency }) => currency === entry.currency);
  const sign = compare(entry.amount, '0');

  const ordered = items.filter(({ orderId }) => sign < 0 && orderId !== null && mentions(orderReference(orderId)));
  const netted = items.filter(({ settlesIn, partner }) => mentions(netReference(settlesIn, partner)));
  const numbered = items.filter(
    (item) =>
      mentions(item.number) &&
      // A partner's number can be anything, such as "2026-10", so it needs a second sign.
      (item.direction === 'inbound' ||
        namesPartner(entry, item.partner, names) ||
        (compact(item.number).length >= 6 && comesTo([item], entry))),
  );
  let named = ordered.length > 0 ? ordered : items.filter((item) => netted.includes(item) || numbered.includes(item));
  const partners = new Set(named.map(({ partner }) => partner));
  if (sign === 0 || partners.size !== 1) return undefined;
  const [partner] = partners;

  // A net payment often quotes only the larger invoice.
  const months = new Set(named.map(({ settlesIn }) => settlesIn));
  const wholeMonths = items.filter((item) => item.partner === partner && months.has(item.settlesIn));
  if (!comesTo(named, entry) && comesTo(wholeMonths, entry)) named = wholeMonths;

  // Money that runs the wrong way, such as a returned payment, is for a person to look at.
  const expected = compare(netOf(named), '0');
  const paysAgain = expected === 0 && named.some(({ direction }) => (direction === 'inbound' ? 1 : -1) === sign);
  if (expected !== sign && !paysAgain) return undefined;
  return { partner, items: named.filter(isOpen), reason: 'The reference names it' };
}

/** The open invoices in another currency that the reference names. A person must say how much it settles. */
export function suggestForeign(entry: Entry, allItems: readonly Item[], names: PartnerNames): Match | undefined {
  const currencies = new Set(allItems.filter(isOpen).map(({ currency }) => currency));
  currencies.delete(entry.currency);
  const match = [...currencies]
    .map((currency) => matchByReference({ ...entry, currency }, allItems, names))
    .find((found) => found?.items.length);
  return match && { ...match, reason: 'The reference names it, in another currency' };
}

/** Likely matches for a person to confirm, best first: by partner and amount, by amount, then by partner. */
export function suggestMatches(entry: Entry, allItems: readonly Item[], names: PartnerNames): Match[] {
  const open = allItems.filter((item) => item.currency === entry.currency && isOpen(item));
  const ranked = groupsOf(open, ({ partner }) => partner).flatMap((items): (Match & { rank: number })[] => {
    const [{ partner }] = items;
    const named = namesPartner(entry, partner, names);
    const sets = [...items.map((item) => [item]), ...groupsOf(items, ({ settlesIn }) => settlesIn), items];
    const exact = sets.find((set) => comesTo(set, entry));
    if (exact) {
      return [{ partner, items: exact, rank: named ? 0 : 1, reason: named ? 'Same name and amount' : 'Same amount' }];
    }
    const oldest = items.find(({ balance }) => compare(balance, '0') === compare(entry.amount, '0'));
    return named && oldest ? [{ partner, items: [oldest], rank: 2, reason: 'Same name, another amount' }] : [];
  });
  return ranked.sort((a, b) => a.rank - b.rank).map(({ partner, items, reason }) => ({ partner, items, reason }));
}
