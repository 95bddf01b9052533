import type { ChargeType, Unit } from '@/lib/contracts/agreements/terms/contract';
import { isoSeconds } from '@/lib/core/io/parse-time';
import { detach } from '@/lib/core/io/text';
import type { ChargeLine, TaxLine } from '@/lib/usage/rating/rate-session';
import type { BilledSession } from '@/lib/clearing/files/documents';

// Nearly every session is written just as the schema lays it out, with values that need no tidying. Such a session is
// read by a few regular expressions, several times faster than by an XML parser. Each pattern here accepts only text
// that is well-formed and that BodyReader would read alike; anything else is left to the parser.

const SPACE = '[ \\n\\t]{0,200}';
/** Printable ASCII without a space, <, > or &. */
const WORD = "[!-%'-;=?-~]{1,253}";
const COUNT = '\\d{1,15}';
const TIME = '\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\dZ';

const field = (name: string, value: string): string => `${SPACE}<${name}>(${value})</${name}>`;
const optional = (name: string, value: string): string => `(?:${field(name, value)})?`;
const sticky = (...parts: string[]): RegExp => new RegExp(parts.join(''), 'y');

const START = sticky(
  `${SPACE}<Session>`,
  field('MultiSessionID', WORD),
  field('SessionID', WORD),
  field('SubscriberIdentity', WORD),
  field('Username', WORD),
  field('MobileStationIdentifier', '(?:[0-9A-F]{12})?'),
  optional('NASIdentifier', WORD),
  optional('BaseStationID', '[0-9A-F]{1,253}'),
  optional('IPTechnology', WORD),
  optional('Location', WORD),
  field('SessionStartTime', TIME),
  field('SessionEndTime', TIME),
  field('SessionDuration', COUNT),
  field('SessionActiveTime', COUNT),
  field('MobileOriginatedVolume', COUNT),
  field('MobileTerminatedVolume', COUNT),
  optional('TerminationCause', '\\d{1,9}'),
);
const END = sticky(`${SPACE}</Session>`);

export class CanonicalSessions {
  /** Where the session last read ends. */
  end = 0;
  private readonly charge: RegExp;
  private readonly taxable: RegExp;
  private readonly tax: RegExp;

  constructor(places: number) {
    const amount = `(?:0|[1-9]\\d{0,11})${places > 0 ? `(?:\\.\\d{1,${places}})?` : ''}`;
    this.charge = sticky(
      `${SPACE}<ChargeDetail>`,
      field('ChargeType', 'Volume|Time|Session'),
      optional('UsageUnitIndicator', '[MKB][123]|[HMS]0'),
      field('ChargeableUsage', COUNT),
      field('ChargedUsage', COUNT),
      field('Charge', amount),
      `${SPACE}</ChargeDetail>`,
    );
    this.taxable = sticky(field('TaxableAmount', amount));
    this.tax = sticky(`${SPACE}<TaxDetail>`, field('TaxID', WORD), field('TaxValue', amount), `${SPACE}</TaxDetail>`);
  }

  /** The session that starts at a position, if it is whole and canonical. */
  read(text: string, start: number): BilledSession | undefined {
    this.end = start;
    const head = this.match(START, text);
    if (!head) return undefined;
    const charges: ChargeLine[] = [];
    for (let line = this.match(this.charge, text); line; line = this.match(this.charge, text)) {
      charges.push({
        chargeType: line[1] as ChargeType,
        unit: line[2] as Unit | undefined,
        chargeableUsage: Number(line[3]),
        chargedUsage: Number(line[4]),
        charge: line[5],
      });
    }
    const taxable = this.match(this.taxable, text);
    if (!taxable || charges.length === 0) return undefined;
    const taxes: TaxLine[] = [];
    for (let line = this.match(this.tax, text); line; line = this.match(this.tax, text)) {
      taxes.push({ id: line[1], value: line[2] });
    }
    END.lastIndex = this.end;
    const startTime = isoSeconds(head[10]);
    const endTime = isoSeconds(head[11]);
    if (!END.test(text) || Number.isNaN(startTime + endTime)) return undefined;
    this.end = END.lastIndex;
    return {
      multiSessionId: detach(head[1]),
      sessionId: head[2],
      subscriber: head[3],
      username: head[4],
      mac: head[5],
      nas: head[6],
      baseStationId: head[7],
      ipTechnology: head[8],
      location: head[9],
      startTime,
      endTime,
      duration: Number(head[12]),
      activeTime: Number(head[13]),
      upload: Number(head[14]),
      download: Number(head[15]),
      terminationCause: head[16] === undefined ? undefined : Number(head[16]),
      charges,
      taxableAmount: taxable[1],
      taxes,
    };
  }

  private match(pattern: RegExp, text: string): RegExpExecArray | null {
    pattern.lastIndex = this.end;
    const found = pattern.exec(text);
    if (found) this.end = pattern.lastIndex;
    return found;
  }
}
