import { ByteWriter, literal, putLiteral, type Literal } from '@/db/bulk/byte-writer';
import { remember } from '@/lib/core/io/text';
import { DAY_SECONDS, dayOfEpoch, type Epoch } from '@/lib/core/time/calendar';
import type { BilledSession, Details, RejectedSession } from '@/lib/clearing/files/documents';

// The part of a file that stands a million times, written straight to bytes.

// eslint-disable-next-line no-control-regex -- XML cannot carry these characters at all
const SPECIAL = /[&<>\u0000-\u0008\u000b-\u001f\ufffe\uffff]/g;
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '\r': '&#13;' };

export const escapeText = (value: string): string => value.replace(SPECIAL, (found) => ENTITIES[found] ?? '\ufffd');

/** Whether a character or byte is other than plain ASCII that XML takes as it is. */
const needsCare = (code: number): boolean => code < 32 || code > 126 || code === 38 || code === 60 || code === 62;

/** The same for four bytes at once. Each term sets a top bit if a byte is too high, too low, `&`, or `<` or `>`. */
export function anyNeedsCare(word: number): boolean {
  const ampersand = word ^ 0x26262626;
  const bracket = (word | 0x02020202) ^ 0x3e3e3e3e;
  const found = word | (word + 0x01010101) | (word - 0x20202020) | (ampersand - 0x01010101) | (bracket - 0x01010101);
  return (found & 0x80808080) !== 0;
}

export interface Tag {
  open: Literal;
  close: Literal;
}

const tag = (name: string, before: string = '', after: string = ''): Tag => ({
  open: literal(`${before}<${name}>`),
  close: literal(`</${name}>${after}`),
});

export const TAGS = {
  session: tag('Session', '  ', '\n'),
  multiSessionId: tag('MultiSessionID'),
  sessionId: tag('SessionID'),
  subscriber: tag('SubscriberIdentity'),
  username: tag('Username'),
  mac: tag('MobileStationIdentifier'),
  nas: tag('NASIdentifier'),
  baseStationId: tag('BaseStationID'),
  ipTechnology: tag('IPTechnology'),
  location: tag('Location'),
  startTime: tag('SessionStartTime'),
  endTime: tag('SessionEndTime'),
  duration: tag('SessionDuration'),
  activeTime: tag('SessionActiveTime'),
  upload: tag('MobileOriginatedVolume'),
  download: tag('MobileTerminatedVolume'),
  terminationCause: tag('TerminationCause'),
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
const SIXTIETHS = Array.from({ length: 60 }, (_, count) => literal(`:${String(count).padStart(2, '0')}`));
const ZULU = 90;
const dayLiteral = remember(literal);

export class SessionXml extends ByteWriter {
  private dayNumber = NaN;
  private day = literal('');

  /** One session on one line. */
  session(s: BilledSession, tag: Tag = TAGS.session): void {
    this.literal(tag.open);
    this.text(TAGS.multiSessionId, s.multiSessionId);
    this.text(TAGS.sessionId, s.sessionId);
    this.text(TAGS.subscriber, s.subscriber);
    this.text(TAGS.username, s.username);
    this.text(TAGS.mac, s.mac);
    this.text(TAGS.nas, s.nas);
    this.text(TAGS.baseStationId, s.baseStationId);
    this.text(TAGS.ipTechnology, s.ipTechnology);
    this.text(TAGS.location, s.location);
    this.time(TAGS.startTime, s.startTime);
    this.time(TAGS.endTime, s.endTime);
    this.count(TAGS.duration, s.duration);
    this.count(TAGS.activeTime, s.activeTime);
    this.count(TAGS.upload, s.upload);
    this.count(TAGS.download, s.download);
    this.count(TAGS.terminationCause, s.terminationCause);
    this.rating(s, tag);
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

  /** The charges and taxes, which end a session. */
  protected rating(s: Details, { close }: Tag): void {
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
    this.literal(close);
  }

  protected text({ open, close }: Tag, value: string | undefined): void {
    if (value === undefined) return;
    const start = this.reserve(open.length + value.length + close.length);
    const { view } = this;
    const at = putLiteral(view, start, open);
    for (let place = 0; place < value.length; place++) {
      const code = value.charCodeAt(place);
      if (needsCare(code)) return this.escapedText(open, value, close);
      view.setUint8(at + place, code);
    }
    this.length = putLiteral(view, at + value.length, close);
  }

  private escapedText(open: Literal, value: string, close: Literal): void {
    this.literal(open);
    this.string(escapeText(value));
    this.literal(close);
  }

  protected count({ open, close }: Tag, value: number | undefined): void {
    if (value === undefined) return;
    this.literal(open);
    this.digits(value);
    this.literal(close);
  }

  protected time({ open, close }: Tag, epoch: Epoch): void {
    const dayNumber = Math.floor(epoch / DAY_SECONDS);
    const second = (epoch - dayNumber * DAY_SECONDS) | 0;
    if (dayNumber !== this.dayNumber) {
      this.dayNumber = dayNumber;
      this.day = dayLiteral(dayOfEpoch(epoch));
    }
    this.literal(open);
    this.literal(this.day);
    this.literal(HOURS[(second / 3600) | 0]);
    this.literal(SIXTIETHS[((second / 60) | 0) % 60]);
    this.literal(SIXTIETHS[second % 60]);
    this.character(ZULU);
    this.literal(close);
  }
}
