import { asciiSet, ByteWriter, literal, type Literal } from '@/db/bulk/byte-writer';
import { STANDARD_KEYS, SESSION_FIELDS } from '@/db/schema/session-fields';
import { remember } from '@/lib/core/io/text';
import { DAY_SECONDS, dayOfEpoch, type Epoch } from '@/lib/core/time/calendar';
import type { BilledSession, RejectedSession } from '@/lib/clearing/files/documents';
import { valuesReader } from '@/db/bulk/shapes';

// The part of a file that stands a million times, written straight to bytes.

// eslint-disable-next-line no-control-regex -- XML cannot carry these characters at all
const SPECIAL = /[&<>\u0000-\u0008\u000b-\u001f\ufffe\uffff]/g;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' };

export const escapeText = (value: string): string => value.replace(SPECIAL, (found) => ENTITIES[found] ?? '\ufffd');

/** The ASCII that XML takes as it is. */
const PLAIN = asciiSet(/[ -%'-;=?-~]/);

interface Tag {
  open: Literal;
  close: Literal;
}

const tag = (name: string, before: string = '', after: string = ''): Tag => ({
  open: literal(`${before}<${name}>`),
  close: literal(`</${name}>${after}`),
});

const FIELDS = STANDARD_KEYS.map((key) => ({
  isTime: SESSION_FIELDS[key].type === 'time',
  tag: tag(SESSION_FIELDS[key].billedAs!),
}));
const valuesOf = valuesReader(STANDARD_KEYS);
const TAGS = {
  session: tag('Session', '  ', '\n'),
  chargeDetail: tag('ChargeDetail'),
  chargeType: tag('ChargeType'),
  unit: tag('UsageUnitIndicator'),
  chargeableUsage: tag('ChargeableUsage'),
  chargedUsage: tag('ChargedUsage'),
  charge: tag('Charge'),
  taxableAmount: tag('TaxableAmount'),
  taxDetail: tag('TaxDetail'),
  taxId: tag('TaxID'),
  taxValue: tag('TaxValue'),
  reject: { open: literal('  <RejectedSession>'), close: literal('  </RejectedSession>\n') },
  code: tag('Code', '\n    '),
  detail: tag('Detail'),
  recordNumber: tag('RecordNumber'),
  expectedAmount: tag('ExpectedAmount', '', '\n'),
  rejectedSession: tag('Session', '    ', '\n'),
  homeSession: tag('HomeSession', '    ', '\n'),
};
const HOURS = Array.from({ length: 24 }, (_, hour) => literal(`T${String(hour).padStart(2, '0')}`));
const sixtieths = (after: string): Literal[] =>
  Array.from({ length: 60 }, (_, count) => literal(`:${String(count).padStart(2, '0')}${after}`));
const [MINUTES, SECONDS] = [sixtieths(''), sixtieths('Z')];
const dayLiteral = remember(literal);

export class SessionXml extends ByteWriter {
  private dayNumber = NaN;
  private day = literal('');

  /** One session on one line. */
  session(s: BilledSession, tag: Tag = TAGS.session): void {
    this.literal(tag.open);
    const values = valuesOf(s) as (string | number | undefined)[];
    for (let place = 0; place < FIELDS.length; place++) {
      const field = FIELDS[place];
      const value = values[place];
      if (typeof value !== 'number') this.text(field.tag, value);
      else if (field.isTime) this.time(field.tag, value);
      else this.count(field.tag, value);
    }
    this.rating(s);
    this.literal(tag.close);
  }

  reject(reject: RejectedSession): void {
    this.literal(TAGS.reject.open);
    this.text(TAGS.code, reject.code);
    this.text(TAGS.detail, reject.detail);
    this.count(TAGS.recordNumber, reject.recordNumber);
    this.text(TAGS.expectedAmount, reject.expectedAmount);
    this.session(reject.session, TAGS.rejectedSession);
    if (reject.homeSession) this.session(reject.homeSession, TAGS.homeSession);
    this.literal(TAGS.reject.close);
  }

  private rating(s: BilledSession): void {
    for (const line of s.charges) {
      this.literal(TAGS.chargeDetail.open);
      this.text(TAGS.chargeType, line.chargeType);
      this.text(TAGS.unit, line.unit);
      this.count(TAGS.chargeableUsage, line.chargeableUsage);
      this.count(TAGS.chargedUsage, line.chargedUsage);
      this.text(TAGS.charge, line.charge);
      this.literal(TAGS.chargeDetail.close);
    }
    this.text(TAGS.taxableAmount, s.taxableAmount);
    for (const tax of s.taxes) {
      this.literal(TAGS.taxDetail.open);
      this.text(TAGS.taxId, tax.id);
      this.text(TAGS.taxValue, tax.value);
      this.literal(TAGS.taxDetail.close);
    }
  }

  private text({ open, close }: Tag, value: string | undefined): void {
    if (value === undefined || this.enclosed(open, value, close, PLAIN)) return;
    this.literal(open);
    this.string(escapeText(value));
    this.literal(close);
  }

  private count({ open, close }: Tag, value: number): void {
    this.literal(open);
    this.digits(value);
    this.literal(close);
  }

  private time({ open, close }: Tag, epoch: Epoch): void {
    const dayNumber = Math.floor(epoch / DAY_SECONDS);
    const second = (epoch - dayNumber * DAY_SECONDS) | 0;
    if (dayNumber !== this.dayNumber) {
      this.dayNumber = dayNumber;
      this.day = dayLiteral(dayOfEpoch(epoch));
    }
    this.literal(open);
    this.literal(this.day);
    this.literal(HOURS[(second / 3600) | 0]);
    this.literal(MINUTES[((second / 60) | 0) % 60]);
    this.literal(SECONDS[second % 60]);
    this.literal(close);
  }
}
