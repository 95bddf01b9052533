import { TAX_TYPES, type Tax } from '@/lib/contracts/agreements/terms/contract';
import type { Notes } from '@/lib/core/io/reading';
import type { XmlElement } from '@/lib/core/io/xml';
import { isZero, round } from '@/lib/core/money/decimal';
import type { AnswerHeader, CallHeader, ChargeHeader } from '@/lib/clearing/files/documents';
import { amount, BOOLEAN, CURRENCY, DAY, Fields, integer, InvalidField, oneOf, OPERATOR_ID } from './fields';
import { TIME, TOKEN, WRI_CODE, type FieldType } from './fields';

/** The fields that could be read, and the first that could not. */
export interface ReadHeader<Header> {
  header: Partial<Header>;
  fault?: InvalidField;
}

type Readers<Header> = { [Key in keyof Header]-?: () => Header[Key] };

const FILE_TYPE = oneOf(['Test']);
const RATE: FieldType<string> = {
  expected: 'a rate above zero with six decimal places',
  read(text) {
    const rate = amount(6).read(text);
    return rate && !isZero(rate) ? round(rate, 6) : undefined;
  },
};

/** A file with a faulty header is still answered, so every field that can be read is. */
function readEach<Header>(fields: Fields, readers: Readers<Header>): ReadHeader<Header> {
  const result: ReadHeader<Header> = { header: {} };
  for (const key of Object.keys(readers) as (keyof Header)[]) {
    try {
      const value = readers[key]();
      if (value !== undefined) result.header[key] = value;
    } catch (error) {
      if (!(error instanceof InvalidField)) throw error;
      result.fault ??= error;
    }
  }
  return fields.done(result);
}

export function readChargeHeader(element: XmlElement, notes: Notes): ReadHeader<ChargeHeader> {
  const fields = new Fields(element, notes);
  return readEach<Omit<ChargeHeader, keyof CallHeader>>(fields, {
    fileName: () => fields.required('FileName', TOKEN),
    sender: () => fields.required('SendingWRICode', WRI_CODE),
    recipient: () => fields.required('ReceivingWRICode', WRI_CODE),
    senderWrx: () => fields.optional('SendingWRXWRICode', WRI_CODE) ?? '',
    recipientWrx: () => fields.optional('ReceivingWRXWRICode', WRI_CODE) ?? '',
    visitedNspId: () => fields.required('VisitedNSPID', OPERATOR_ID),
    homeNspId: () => fields.required('HomeNSPID', OPERATOR_ID),
    napId: () => fields.required('NAPID', OPERATOR_ID),
    iotCurrency: () => fields.required('IOTCurrency', CURRENCY),
    fileCurrency: () => fields.optional('FileCurrency', CURRENCY) ?? 'XDR',
    exchangeRate: () => fields.required('ExchangeRate', RATE),
    exchangeRateDate: () => fields.required('ExchangeRateDate', DAY),
    decimalPlaces: () => fields.optional('DecimalPlaces', integer(0, 6)) ?? 2,
    createdAt: () => fields.required('FileCreationTimestamp', TIME),
    settlementDate: () => fields.required('SettlementDate', DAY),
    earliestSession: () => fields.optional('EarliestSessionTimestamp', TIME),
    latestSession: () => fields.optional('LatestSessionTimestamp', TIME),
    gmtOffset: () => fields.required('GMTTimeZoneOffset', integer(-86_400, 86_400)),
    taxes: () => fields.all('Tax').map((tax) => readTax(new Fields(tax, notes))),
    isTest: () => fields.optional('FileType', FILE_TYPE) !== undefined,
    isNotification: () => fields.optional('IsNotification', BOOLEAN) ?? false,
    release: () => fields.required('Release', TOKEN),
    version: () => fields.required('Version', TOKEN),
  });
}

function readTax(fields: Fields): Tax {
  return fields.done({
    id: fields.required('TaxID', TOKEN),
    rate: fields.required('TaxRate', amount(18)),
    rateType: fields.required('TaxRateType', oneOf(['F', 'V'])),
    type: fields.required('TaxType', oneOf(TAX_TYPES)),
  });
}

export function readAnswerHeader(element: XmlElement, notes: Notes): ReadHeader<AnswerHeader> {
  const fields = new Fields(element, notes);
  return readEach<Omit<AnswerHeader, 'fileCurrency' | 'decimalPlaces'>>(fields, {
    fileName: () => fields.required('FileName', TOKEN),
    sender: () => fields.required('SendingWRICode', WRI_CODE),
    recipient: () => fields.required('ReceivingWRICode', WRI_CODE),
    createdAt: () => fields.required('FileCreationTimestamp', TIME),
    originalFileName: () => fields.required('OriginalFileName', TOKEN),
    originalCreatedAt: () => fields.optional('OriginalFileCreationTimestamp', TIME),
    isTest: () => fields.optional('FileType', FILE_TYPE) !== undefined,
  });
}
