import type { FileKind } from './kinds';
import {
  STANDARD_KEYS,
  SESSION_FIELDS,
  type BilledFields,
  type FieldType as SessionFieldType,
} from '@/db/schema/session-fields';
import { withDetails } from '@/lib/clearing/files/billed-rows';
import { hexId, normalizeMac } from '@/lib/usage/accounting/read/values';
import { UNITS } from '@/lib/contracts/agreements/terms/contract';
import type { Notes } from '@/lib/core/io/reading';
import { detach } from '@/lib/core/io/text';
import type { XmlElement } from '@/lib/core/io/xml';
import type { Decimal } from '@/lib/core/money/decimal';
import type { ChargeLine, TaxLine } from '@/lib/usage/rating/rate-session';
import { FILE_ERROR_CODES, REJECT_CODES } from '@/lib/clearing/files/documents';
import type { BilledSession, ChargeSummary, FileError, RejectedSession, Trailer } from '@/lib/clearing/files/documents';
import { amount, COUNT, Fields, integer, oneOf, PROSE, SUM, TEXT, TIME, TOKEN, type FieldType } from './fields';

const CHARGE_TYPE = oneOf(['Volume', 'Time', 'Session']);
const UNIT = oneOf(UNITS);
const REJECT_CODE = oneOf(REJECT_CODES);
const SMALL_COUNT = integer(0, 2 ** 31 - 1);
const RECORD_NUMBER = integer(1, 2 ** 31 - 1);

const tidied = ({ expected, read }: FieldType<string>, tidy: (text: string) => string): FieldType<string> => ({
  expected,
  read(text) {
    const value = read(text);
    return value === undefined ? undefined : tidy(value);
  },
});

const SESSION_TYPES: Record<SessionFieldType, FieldType<string | number>> = {
  text: TEXT,
  token: TOKEN,
  prose: PROSE,
  mac: tidied(TEXT, normalizeMac),
  hex: tidied(TOKEN, hexId),
  time: TIME,
  seconds: COUNT,
  bytes: COUNT,
  integer: SMALL_COUNT,
};

/** Reads the elements that follow the header, whose amounts have at most `places` decimal places. */
export class BodyReader {
  private readonly amount: FieldType<Decimal>;
  private readonly total: FieldType<Decimal>;

  constructor(
    places: number,
    private readonly notes: Notes,
  ) {
    this.amount = amount(places);
    this.total = amount(places, 20);
  }

  session(element: XmlElement): BilledSession {
    const fields = new Fields(element, this.notes);
    const values: Record<string, string | number | undefined> = {};
    for (const key of STANDARD_KEYS) {
      const { billedAs, type, required } = SESSION_FIELDS[key];
      values[key] = fields[required ? 'required' : 'optional'](billedAs!, SESSION_TYPES[type]);
    }
    const session = withDetails(values as BilledFields, {
      charges: fields.all('ChargeDetail').map((child) => this.charge(child)),
      taxableAmount: fields.required('TaxableAmount', this.amount),
      taxes: fields.all('TaxDetail').map((child) => this.tax(child)),
    });
    session.multiSessionId = detach(session.multiSessionId);
    if (session.charges.length === 0) throw fields.missing('ChargeDetail');
    return fields.done(session);
  }

  summary(element: XmlElement): ChargeSummary {
    const fields = new Fields(element, this.notes);
    return fields.done({
      chargeType: fields.required('ChargeType', CHARGE_TYPE),
      unit: fields.optional('UsageUnitIndicator', UNIT),
      chargeableUsage: fields.required('ChargeableUsage', SUM),
      chargedUsage: fields.required('ChargedUsage', SUM),
      charge: fields.required('Charge', this.total),
      tax: fields.required('TaxValue', this.total),
    });
  }

  fileError(element: XmlElement): FileError {
    const fields = new Fields(element, this.notes);
    return fields.done({
      code: fields.required('Code', oneOf(FILE_ERROR_CODES)),
      fieldNumber: fields.optional('FieldNumber', SMALL_COUNT),
      field: fields.optional('Field', TOKEN),
      detail: fields.optional('Detail', PROSE) ?? '',
    });
  }

  reject(element: XmlElement): RejectedSession {
    const fields = new Fields(element, this.notes);
    const [billed, home] = [fields.one('Session'), fields.one('HomeSession')];
    if (!billed) throw fields.missing('Session');
    return fields.done({
      code: fields.required('Code', REJECT_CODE),
      detail: fields.optional('Detail', PROSE) ?? '',
      recordNumber: fields.required('RecordNumber', RECORD_NUMBER),
      expectedAmount: fields.required('ExpectedAmount', this.amount),
      session: this.session(billed),
      homeSession: home && this.session(home),
    });
  }

  trailer(element: XmlElement, kind: FileKind): Trailer {
    const fields = new Fields(element, this.notes);
    const isReject = kind === 'X5R' || kind === 'X4R';
    return fields.done({
      records: fields.required(isReject ? 'TotalRecordsRejected' : 'TotalRecordsTransmitted', COUNT),
      ...(kind === 'X5' && {
        activeTime: fields.required('TotalDuration', SUM),
        upload: fields.required('TotalMobileOriginatedVolume', SUM),
        download: fields.required('TotalMobileTerminatedVolume', SUM),
      }),
      charges: fields.required('TotalCharges', this.total),
      taxes: fields.required('TotalTaxes', this.total),
    });
  }

  private charge(element: XmlElement): ChargeLine {
    const fields = new Fields(element, this.notes);
    return fields.done({
      chargeType: fields.required('ChargeType', CHARGE_TYPE),
      unit: fields.optional('UsageUnitIndicator', UNIT),
      chargeableUsage: fields.required('ChargeableUsage', COUNT),
      chargedUsage: fields.required('ChargedUsage', COUNT),
      charge: fields.required('Charge', this.amount),
    });
  }

  private tax(element: XmlElement): TaxLine {
    const fields = new Fields(element, this.notes);
    return fields.done({ id: fields.required('TaxID', TOKEN), value: fields.required('TaxValue', this.amount) });
  }
}
