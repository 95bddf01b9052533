import { roleOfKind } from '@/lib/clearing/formats';
import { FINANCE, MANAGERS, STAFF, type Role } from '@/lib/core/auth/actor';

/** The kinds of file that can be withdrawn, and by whom. */
export const WHO_WITHDRAWS = {
  accounting: MANAGERS,
  usage: MANAGERS,
  rates: STAFF,
  statement: FINANCE,
  bill: MANAGERS,
  'bill-table': MANAGERS,
  summary: STAFF,
  invoice: FINANCE,
  'move-in': MANAGERS,
} satisfies Record<string, readonly Role[]>;
export type TracedKind = keyof typeof WHO_WITHDRAWS;

/** From the kind as an import's result states it. */
export const tracedKindOf = (stated: string): TracedKind => (roleOfKind(stated) ?? stated) as TracedKind;
export const isTraced = (stated: string | undefined): boolean =>
  Object.hasOwn(WHO_WITHDRAWS, tracedKindOf(stated ?? ''));
