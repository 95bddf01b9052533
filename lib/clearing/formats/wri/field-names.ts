import type { JudgedField } from '@/lib/clearing/files/format';

export const FIELD_NAMES: Record<JudgedField, string> = {
  fileCurrency: 'FileCurrency',
  chargeableUsage: 'ChargeableUsage',
  chargedUsage: 'ChargedUsage',
  charge: 'Charge',
  trailer: 'Trailer',
  records: 'TotalRecordsTransmitted',
  rejectedRecords: 'TotalRecordsRejected',
  activeTime: 'TotalDuration',
  upload: 'TotalMobileOriginatedVolume',
  download: 'TotalMobileTerminatedVolume',
  charges: 'TotalCharges',
  taxes: 'TotalTaxes',
};

/** The standard asks for a field number and assigns none. Ours is the field's place in the schema's X4, from 1. */
const X4_FIELDS = `FileName SendingWRICode ReceivingWRICode SendingWRXWRICode ReceivingWRXWRICode VisitedNSPID HomeNSPID
  NAPID IOTCurrency FileCurrency ExchangeRate ExchangeRateDate DecimalPlaces FileCreationTimestamp SettlementDate
  EarliestSessionTimestamp LatestSessionTimestamp GMTTimeZoneOffset TaxID TaxRate TaxRateType TaxType FileType
  IsNotification Release Version ChargeType UsageUnitIndicator ChargeableUsage ChargedUsage Charge TaxValue
  TotalRecordsTransmitted TotalCharges TotalTaxes`.split(/\s+/);

export const summaryFieldNumber = (field: string): number | undefined => X4_FIELDS.indexOf(field) + 1 || undefined;
