import { loadDirectory } from '@/lib/contracts/partners/directory';
import { asStored } from '@/lib/contracts/partners/fields';
import { operatorSchema, type Operator } from '@/lib/contracts/partners/operator';
import { storeOperator } from '@/lib/contracts/partners/store-operator';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { canonical } from '@/lib/core/text/digests';
import type { Move } from './move';
import type { ColumnKey, SheetRow } from './sheets';

const COLUMN_OF_FIELD: Record<string, ColumnKey<'partners'>> = {
  nspId: 'nspId',
  realms: 'realms',
  tadigCodes: 'tadigCodes',
  wbaIds: 'wbaIds',
  plmns: 'plmns',
  country: 'country',
};

function operatorOfRow(row: SheetRow<'partners'>): Operator {
  const { street, city, postalCode, iban, account, bic, clearingCode, email } = row;
  return validate(operatorSchema, {
    ...row,
    address: { street, city, postalCode },
    bank: { iban, account, bic, clearingCode },
    contacts: email ? [{ name: 'Billing', role: 'Billing', email }] : [],
  });
}

export async function bringPartners(move: Move): Promise<void> {
  const { tx, faults, partners, made } = move;
  const { operators } = await loadDirectory(tx.db);
  const kept: string[] = [];
  for (const row of move.rows.partners) {
    try {
      const operator = asStored(operatorOfRow(row));
      if (!partners.has(row.wriCode)) {
        await storeOperator(tx, operator, 'partner', 'file');
        partners.add(row.wriCode);
        made.partners.push(row.wriCode);
      } else if (canonical(operators.get(row.wriCode)) !== canonical(operator)) kept.push(row.wriCode);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const [[field, message] = ['', error.message]] = Object.entries(error.fields);
      faults.at('partners', row, COLUMN_OF_FIELD[field] ?? 'wriCode', message);
      move.faulty.partners?.add(row.wriCode);
    }
  }
  if (kept.length > 0) move.notes.push(`On record already, and left as they are: ${kept.join(', ')}.`);
}
