import type { TxContext } from '@/lib/core/auth/actor';
import type { Period } from '@/lib/core/time/calendar';
import type { Workbook } from './read-workbook';
import type { SheetKey, SheetRow } from './sheets';

/** What one workbook made, beside the rows that name it, so that withdrawing it takes just that away. */
export interface MovedIn {
  partners: string[];
  agreements: number[];
  /** The series of invoices that it started. */
  counters: string[];
}

/** One workbook on its way in. Its parts write as they go, and a fault anywhere rolls all of it back. */
export interface Move extends Workbook {
  tx: TxContext;
  id: number;
  /** Undefined while its cell has a fault. */
  firstMonth: Period | undefined;
  made: MovedIn;
  /** The codes that rows may name: on record, or made by now. */
  partners: Set<string>;
  notes: string[];
}

type OfPartner = Exclude<SheetKey, 'start' | 'partners'>;

export const hasFault = ({ faulty }: Workbook, sheet: SheetKey, partner: string): boolean =>
  faulty[sheet]?.has(partner) ?? true;

/** A sheet's rows whose partner is known. */
export function rowsToTake<Key extends OfPartner>(move: Move, sheet: Key): SheetRow<Key>[] {
  const rows = move.rows[sheet] as (SheetRow<Key> & { partner: string })[];
  return rows.filter((row) => {
    const isKnown = move.partners.has(row.partner);
    if (!isKnown && !hasFault(move, 'partners', row.partner))
      move.faults.at<OfPartner>(
        sheet,
        row,
        'partner',
        `${row.partner} is neither on the sheet Partners nor a partner on record`,
      );
    return isKnown;
  });
}

declare module '@/db/schema/columns' {
  interface Documents {
    movedIn: MovedIn;
  }
}
