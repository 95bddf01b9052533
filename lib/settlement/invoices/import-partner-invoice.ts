import { inTransaction, maySee, type Context } from '@/lib/core/auth/actor';
import { Forbidden, Refusal } from '@/lib/core/errors/refusal';
import { deleteBlob, writeBlob } from '@/lib/core/io/blobs';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import { compare, isZero, subtract } from '@/lib/core/money/decimal';
import { money } from '@/lib/settlement/books/wording';
import { addMonths, periodOf } from '@/lib/core/time/calendar';
import { monthName } from '@/lib/core/time/names';
import { recordPartnerInvoice } from './enter-partner-invoice';
import { invoiceTitle } from './documents/invoice';
import { readUbl, type UblParty } from './documents/read-ubl';

export interface PartnerInvoiceFile {
  name: string;
  xml: string;
  /** The stored original, if it is stored already. */
  blobId?: number | null;
  allowedSenders?: string[];
}

export interface ImportedInvoice {
  outcome: 'taken' | 'repeat';
  invoiceId: number;
  partner: string;
  message: string;
}

interface Known {
  wriCode: string;
  name: string;
  taxId?: string;
}

const plain = (text: string): string => text.toUpperCase().replace(/[^\p{L}\p{N}]/gu, '');

/** By WRI code or tax ID, else by name. Two matches are no match. */
function identify<Operator extends Known>(party: UblParty, operators: Operator[]): Operator | undefined {
  const [identifiers, names] = [party.identifiers.map(plain), party.names.map(plain)];
  const byId = operators.filter(
    ({ wriCode, taxId }) => identifiers.includes(wriCode) || (taxId && identifiers.includes(plain(taxId))),
  );
  const found = byId.length ? byId : operators.filter(({ name }) => names.includes(plain(name)));
  return found.length === 1 ? found[0] : undefined;
}

const nameOf = (party: UblParty): string => party.names[0] ?? party.identifiers[0] ?? 'nobody';

export async function importPartnerInvoice(ctx: Context, file: PartnerInvoiceFile): Promise<ImportedInvoice> {
  const document = readUbl(file.xml);
  const { self, operators } = await loadDirectory(ctx.db);
  const partners = [...operators.values()].filter((operator) => operator.wriCode !== self.wriCode);
  const sender = identify(document.supplier, partners);
  if (
    (file.allowedSenders && !file.allowedSenders.includes(sender?.wriCode ?? '')) ||
    !maySee(ctx.actor, sender?.wriCode ?? null)
  ) {
    throw new Forbidden('You can send only your own invoices.');
  }
  if (!identify(document.customer, [self]))
    throw new Refusal(`It is addressed to ${nameOf(document.customer)}, not to ${self.name}.`);
  if (!sender)
    throw new Refusal(`It is from ${nameOf(document.supplier)}, and no partner has that WRI code, tax ID or name.`);

  const period = document.periodStart ? periodOf(document.periodStart) : addMonths(periodOf(document.issueDate), -1);
  const onRecord = [sender.bank?.iban, sender.bank?.account].flatMap((account) => (account ? [plain(account)] : []));
  const prepaid = subtract(document.total, document.payable);
  const isPartlyPaid = document.kind === 'invoice' && compare(prepaid, '0') > 0;
  const notes = [
    !isZero(prepaid) &&
      `Its amount due is ${money(document.payable, document.currency)}, not its total.` +
        (isPartlyPaid ? ' No payment file pays more than that.' : ''),
    !document.periodStart && `It names no period, so it is taken for ${monthName(period)}.`,
    document.account &&
      !onRecord.includes(plain(document.account)) &&
      `It asks for payment into ${document.account}, which is not the account on record. Payments go only to the account on record.`,
  ].filter(Boolean);

  return inTransaction(ctx, async (tx) => {
    const xmlBlobId = file.blobId ?? (await writeBlob(tx.db, [file.xml])).id;
    const { outcome, invoice } = await recordPartnerInvoice(
      tx,
      { ...document, partner: sender.wriCode, period },
      {
        xmlBlobId,
        note: notes.join(' '),
        lines: document.lines.map((line) => ({ ...line, tax: '0' })),
        prepaid: isPartlyPaid ? prepaid : null,
      },
    );
    if (outcome === 'repeat' && !file.blobId) await deleteBlob(tx.db, xmlBlobId);
    const what = `${invoiceTitle(invoice)} from ${sender.name}, ${money(invoice.total, invoice.currency)} for ${monthName(invoice.period)},`;
    const message =
      outcome === 'repeat'
        ? `${what} was already here. Nothing changed.`
        : [
            `${what} waits for approval.`,
            isPartlyPaid && `Its amount due is ${money(document.payable, invoice.currency)}.`,
          ]
            .filter(Boolean)
            .join(' ');
    return { outcome, invoiceId: invoice.id, partner: sender.wriCode, message };
  });
}
