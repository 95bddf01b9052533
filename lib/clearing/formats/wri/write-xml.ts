import type { Batches } from '@/lib/clearing/files/format';
import { fromMicros } from '@/lib/core/money/micros';
import { isoTime, type Epoch } from '@/lib/core/time/calendar';
import type {
  AnswerHeader,
  BilledSession,
  ChargeHeader,
  ChargeSummary,
  FileError,
  RejectedSession,
  Trailer,
} from '@/lib/clearing/files/documents';
import { escapeText, SessionXml } from './session-xml';
import { chargeOf, FileTotals, taxOf } from '@/lib/clearing/files/totals';

// Written from templates: a general XML writer is several times slower, and a file can hold a million sessions.

type Value = string | number | undefined;

const element = (name: string, value: Value): string =>
  value === undefined ? '' : `<${name}>${escapeText(String(value))}</${name}>`;
const time = (epoch: Epoch | undefined): string | undefined => (epoch === undefined ? undefined : isoTime(epoch));
const opening = (root: string): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<${root} xmlns="urn:roamledger:wri:1">\n`;

function elements(fields: Record<string, Value>): string[] {
  return Object.entries(fields).map(([name, value]) => element(name, value));
}

function block(name: string, children: string[]): string {
  return `  <${name}>\n${children.map((child) => child && `    ${child}\n`).join('')}  </${name}>\n`;
}

function chargeHeaderXml(header: ChargeHeader): string {
  return block('Header', [
    ...elements({
      FileName: header.fileName,
      SendingWRICode: header.sender,
      ReceivingWRICode: header.recipient,
      SendingWRXWRICode: header.senderWrx,
      ReceivingWRXWRICode: header.recipientWrx,
      VisitedNSPID: header.visitedNspId,
      HomeNSPID: header.homeNspId,
      NAPID: header.napId,
      IOTCurrency: header.iotCurrency,
      FileCurrency: header.fileCurrency === 'XDR' ? undefined : header.fileCurrency,
      ExchangeRate: header.exchangeRate,
      ExchangeRateDate: header.exchangeRateDate,
      DecimalPlaces: header.decimalPlaces === 2 ? undefined : header.decimalPlaces,
      FileCreationTimestamp: time(header.createdAt),
      SettlementDate: header.settlementDate,
      EarliestSessionTimestamp: time(header.earliestSession),
      LatestSessionTimestamp: time(header.latestSession),
      GMTTimeZoneOffset: header.gmtOffset,
    }),
    ...header.taxes.map(
      (tax) =>
        `<Tax>${elements({ TaxID: tax.id, TaxRate: tax.rate, TaxRateType: tax.rateType, TaxType: tax.type }).join('')}</Tax>`,
    ),
    ...elements({
      FileType: header.isTest ? 'Test' : undefined,
      IsNotification: header.isNotification ? 'true' : undefined,
      Release: header.release,
      Version: header.version,
    }),
  ]);
}

function answerHeaderXml(header: AnswerHeader): string {
  return block(
    'Header',
    elements({
      FileName: header.fileName,
      SendingWRICode: header.sender,
      ReceivingWRICode: header.recipient,
      FileCreationTimestamp: time(header.createdAt),
      OriginalFileName: header.originalFileName,
      OriginalFileCreationTimestamp: time(header.originalCreatedAt),
      FileType: header.isTest ? 'Test' : undefined,
    }),
  );
}

/** It sums the sessions for the trailer itself, unless the caller passes totals that it keeps as it yields them. */
export async function* x5Xml(
  header: ChargeHeader,
  batches: Batches<BilledSession>,
  kept?: FileTotals,
): AsyncGenerator<string | Buffer> {
  const totals = kept ?? new FileTotals();
  const xml = new SessionXml();
  yield opening('X5') + chargeHeaderXml(header);
  for await (const sessions of batches) {
    for (const session of sessions) {
      if (!kept) totals.add(session);
      xml.session(session);
    }
    yield xml.take();
  }
  const trailer = totals.trailer(header.decimalPlaces);
  const fields = {
    TotalRecordsTransmitted: trailer.records,
    TotalDuration: trailer.activeTime,
    TotalMobileOriginatedVolume: trailer.upload,
    TotalMobileTerminatedVolume: trailer.download,
    TotalCharges: trailer.charges,
    TotalTaxes: trailer.taxes,
  };
  yield `${block('Trailer', elements(fields))}</X5>\n`;
}

export function x4Xml(header: ChargeHeader, lines: ChargeSummary[], trailer: Trailer): string {
  const summaries = lines.map((line) =>
    block(
      'ChargeSummary',
      elements({
        ChargeType: line.chargeType,
        UsageUnitIndicator: line.unit,
        ChargeableUsage: line.chargeableUsage,
        ChargedUsage: line.chargedUsage,
        Charge: line.charge,
        TaxValue: line.tax,
      }),
    ),
  );
  const totals = elements({
    TotalRecordsTransmitted: trailer.records,
    TotalCharges: trailer.charges,
    TotalTaxes: trailer.taxes,
  });
  return `${opening('X4')}${chargeHeaderXml(header)}${summaries.join('')}${block('Trailer', totals)}</X4>\n`;
}

/** An X5R, or an X4R where the header names a monthly file. */
export async function* rejectXml(
  header: AnswerHeader,
  errors: FileError[],
  batches: Batches<RejectedSession>,
  places: number,
): AsyncGenerator<string | Buffer> {
  const root = header.fileName.startsWith('M') ? 'X4R' : 'X5R';
  let [records, charges, taxes] = [0, 0n, 0n];
  yield opening(root) + answerHeaderXml(header);
  for (const { code, fieldNumber, field, detail } of errors) {
    yield block('FileError', elements({ Code: code, FieldNumber: fieldNumber, Field: field, Detail: detail }));
  }
  const xml = new SessionXml();
  for await (const rejects of batches) {
    for (const reject of rejects) {
      xml.reject(reject);
      charges += chargeOf(reject.session);
      taxes += taxOf(reject.session);
    }
    records += rejects.length;
    yield xml.take();
  }
  const totals = elements({
    TotalRecordsRejected: records,
    TotalCharges: fromMicros(charges, places),
    TotalTaxes: fromMicros(taxes, places),
  });
  yield `${block('Trailer', totals)}</${root}>\n`;
}

export function ackXml(header: AnswerHeader): string {
  return `${opening('Ack')}${answerHeaderXml(header)}</Ack>\n`;
}
