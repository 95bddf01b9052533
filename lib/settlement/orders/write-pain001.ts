import { groupsOf } from '@/lib/core/lists/group-by';
import { currencyPlaces } from '@/lib/core/money/currency';
import { round, sum, type Decimal } from '@/lib/core/money/decimal';
import type { Day } from '@/lib/core/time/calendar';
import type { Party } from '@/lib/settlement/books/position';
import {
  accountOf,
  bankText,
  clearingSystemOf,
  hasAddress,
  holderOf,
  isSepa,
} from '@/lib/settlement/payments/bank-rules';

/** One that `transferFault` has passed. */
export interface Transfer {
  endToEndId: string;
  /** With our account for the currency. */
  debtor: Party;
  creditor: Party;
  amount: Decimal;
  currency: string;
  /** The most important first: those that do not fit are left out whole. */
  references: string[];
}

export interface PaymentInstruction {
  messageId: string;
  createdAt: Date;
  executeOn: Day;
  transfers: Transfer[];
}

const NAMESPACE = 'urn:iso:std:iso:20022:tech:xsd:pain.001.001.09';
const REMITTANCE_LENGTH = 140;

/** A text element; none for no text. The banks' characters need no escaping. */
function leaf(name: string, text: string | undefined): string[] {
  return bankText(text) ? [`<${name}>${bankText(text)}</${name}>`] : [];
}

function branch(name: string, ...children: string[][]): string[] {
  const lines = children.flat();
  return lines.length > 0 ? [`<${name}>`, ...lines.map((line) => `  ${line}`), `</${name}>`] : [];
}

function party(name: string, details: Party): string[] {
  const { address, country } = details;
  const postal = branch(
    'PstlAdr',
    leaf('StrtNm', address?.street),
    leaf('PstCd', address?.postalCode),
    leaf('TwnNm', address?.city),
    leaf('Ctry', country),
  );
  return branch(name, leaf('Nm', holderOf(details)), hasAddress(details) ? postal : []);
}

function account(name: string, holder: Party): string[] {
  const id = accountOf(holder);
  return branch(name, branch('Id', holder.bank?.iban ? leaf('IBAN', id) : branch('Othr', leaf('Id', id))));
}

/** SEPA knows a bank by its BIC alone. */
function institution(holder: Party, inSepa: boolean): string[] {
  const { bic, clearingCode } = holder.bank ?? {};
  const member = branch(
    'ClrSysMmbId',
    branch('ClrSysId', leaf('Cd', clearingSystemOf(holder))),
    leaf('MmbId', clearingCode),
  );
  return branch('FinInstnId', leaf('BICFI', bic), clearingCode && !inSepa ? member : []);
}

function totals(transfers: Transfer[]): string[] {
  const places = Math.max(...transfers.map(({ currency }) => currencyPlaces(currency)));
  const total = round(sum(transfers.map(({ amount }) => amount)), places);
  return [...leaf('NbOfTxs', String(transfers.length)), ...leaf('CtrlSum', total)];
}

function remittance(references: string[]): string {
  return references
    .map(bankText)
    .reduce((text, next) => (text.length + next.length < REMITTANCE_LENGTH ? `${text} ${next}` : text));
}

const isInSepa = ({ debtor, creditor, currency }: Transfer): boolean => isSepa(debtor, creditor, currency);

function transaction(transfer: Transfer): string[] {
  const { endToEndId, creditor, amount, currency, references } = transfer;
  return branch(
    'CdtTrfTxInf',
    branch('PmtId', leaf('EndToEndId', endToEndId)),
    branch('Amt', [`<InstdAmt Ccy="${currency}">${round(amount, currencyPlaces(currency))}</InstdAmt>`]),
    branch('CdtrAgt', institution(creditor, isInSepa(transfer))),
    party('Cdtr', creditor),
    account('CdtrAcct', creditor),
    branch('RmtInf', leaf('Ustrd', remittance(references))),
  );
}

function batch({ messageId, executeOn }: PaymentInstruction, transfers: Transfer[]): string[] {
  const [{ debtor, currency }] = transfers;
  const inSepa = isInSepa(transfers[0]);
  const ourBank = institution(debtor, inSepa);
  return branch(
    'PmtInf',
    leaf('PmtInfId', `${messageId}-${inSepa ? 'SEPA' : currency}`),
    leaf('PmtMtd', 'TRF'),
    // An entry for each transfer is the surest to match. Not every bank heeds this.
    leaf('BtchBookg', 'false'),
    totals(transfers),
    inSepa ? branch('PmtTpInf', branch('SvcLvl', leaf('Cd', 'SEPA'))) : [],
    branch('ReqdExctnDt', leaf('Dt', executeOn)),
    party('Dbtr', debtor),
    account('DbtrAcct', debtor),
    branch('DbtrAgt', ourBank.length ? ourBank : branch('FinInstnId', branch('Othr', leaf('Id', 'NOTPROVIDED')))),
    leaf('ChrgBr', inSepa ? 'SLEV' : 'SHAR'),
    ...transfers.map(transaction),
  );
}

/** An ISO 20022 customer credit transfer initiation, with one batch for SEPA and one for each currency outside it. */
export function writePain001(instruction: PaymentInstruction): string {
  const { messageId, createdAt, transfers } = instruction;
  const header = branch(
    'GrpHdr',
    leaf('MsgId', messageId),
    leaf('CreDtTm', `${createdAt.toISOString().slice(0, 19)}Z`),
    totals(transfers),
    branch('InitgPty', leaf('Nm', holderOf(transfers[0].debtor))),
  );
  const batches = groupsOf(transfers, (transfer) => transfer.currency + isInSepa(transfer));
  const body = branch('CstmrCdtTrfInitn', header, ...batches.map((some) => batch(instruction, some)));
  const document = [`<Document xmlns="${NAMESPACE}">`, ...body.map((line) => `  ${line}`), '</Document>'];
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...document, ''].join('\n');
}
