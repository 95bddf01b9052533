import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { round, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Party } from '@/lib/settlement/books/position';
import type { Day } from '@/lib/core/time/calendar';

export interface Transfer {
  endToEndId: string;
  creditor: Party;
  amount: Decimal;
  currency: string;
  remittance: string;
}

export interface PaymentInstruction {
  messageId: string;
  createdAt: Date;
  executeOn: Day;
  debtor: Party;
  transfers: Transfer[];
}

const NAMESPACE = 'urn:iso:std:iso:20022:tech:xsd:pain.001.001.09';
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };

/** A text element, cut to the schema's length; none for no text. */
function leaf(name: string, text: string | undefined, length: number = 35): string[] {
  const printable = (text ?? '').replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, ' ').trim();
  const cut = [...printable].slice(0, length).join('');
  return cut ? [`<${name}>${cut.replace(/[&<>]/g, (character) => ENTITIES[character])}</${name}>`] : [];
}

function branch(name: string, ...children: string[][]): string[] {
  const lines = children.flat();
  return lines.length > 0 ? [`<${name}>`, ...lines.map((line) => `  ${line}`), `</${name}>`] : [];
}

function party(name: string, { name: legalName, address, country }: Party): string[] {
  const postal = branch(
    'PstlAdr',
    leaf('StrtNm', address?.street, 70),
    leaf('PstCd', address?.postalCode, 16),
    leaf('TwnNm', address?.city),
    leaf('Ctry', country),
  );
  return branch(name, leaf('Nm', legalName, 140), postal);
}

function account(name: string, { bank }: Party): string[] {
  const iban = leaf('IBAN', bank?.iban?.replaceAll(' ', ''));
  return branch(name, branch('Id', bank?.iban ? iban : branch('Othr', leaf('Id', bank?.account, 34))));
}

function agent(name: string, { bank }: Party): string[] {
  return branch(
    name,
    branch('FinInstnId', bank?.bic ? leaf('BICFI', bank.bic) : branch('Othr', leaf('Id', 'NOTPROVIDED'))),
  );
}

function totals(transfers: Transfer[]): string[] {
  const places = Math.max(...transfers.map(({ currency }) => currencyPlaces(currency)));
  const total = round(sum(transfers.map(({ amount }) => amount)), places);
  return [...leaf('NbOfTxs', String(transfers.length)), ...leaf('CtrlSum', total)];
}

function transaction({ endToEndId, creditor, amount, currency, remittance }: Transfer): string[] {
  return branch(
    'CdtTrfTxInf',
    branch('PmtId', leaf('EndToEndId', endToEndId)),
    branch('Amt', [`<InstdAmt Ccy="${currency}">${round(amount, currencyPlaces(currency))}</InstdAmt>`]),
    creditor.bank?.bic ? agent('CdtrAgt', creditor) : [],
    party('Cdtr', creditor),
    account('CdtrAcct', creditor),
    branch('RmtInf', leaf('Ustrd', remittance, 140)),
  );
}

/** An ISO 20022 customer credit transfer initiation, with one batch for each currency. */
export function writePain001({ messageId, createdAt, executeOn, debtor, transfers }: PaymentInstruction): string {
  const header = branch(
    'GrpHdr',
    leaf('MsgId', messageId),
    leaf('CreDtTm', `${createdAt.toISOString().slice(0, 19)}Z`),
    totals(transfers),
    branch('InitgPty', leaf('Nm', debtor.name, 140)),
  );
  const batches = groupsOf(transfers, ({ currency }) => currency).map((batch) =>
    branch(
      'PmtInf',
      leaf('PmtInfId', `${messageId}-${batch[0].currency}`),
      leaf('PmtMtd', 'TRF'),
      // Each transfer must come back as its own entry, or it cannot be matched.
      leaf('BtchBookg', 'false'),
      totals(batch),
      branch('ReqdExctnDt', leaf('Dt', executeOn)),
      party('Dbtr', debtor),
      account('DbtrAcct', debtor),
      agent('DbtrAgt', debtor),
      ...batch.map(transaction),
    ),
  );
  const body = branch('CstmrCdtTrfInitn', header, ...batches).map((line) => `  ${line}`);
  return ['<?xml version="1.0" encoding="UTF-8"?>', `<Document xmlns="${NAMESPACE}">`, ...body, '</Document>', ''].join(
    '\n',
  );
}
