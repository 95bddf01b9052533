import { STANDARD_KEYS, isNumber, SESSION_FIELDS, type BilledFields, type FieldType } from '@/db/schema/session-fields';
import { withDetails } from '@/lib/clearing/files/billed-rows';
import type { ChargeType, Unit } from '@/lib/contracts/agreements/terms/contract';
import { isoSeconds } from '@/lib/core/io/parse-time';
import { detach } from '@/lib/core/io/text';
import type { ChargeLine, TaxLine } from '@/lib/usage/rating/rate-session';
import type { BilledSession } from '@/lib/clearing/files/documents';
import { objectBuilder } from '@/db/bulk/shapes';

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

const VALUES: Record<FieldType, string> = {
  text: WORD,
  token: WORD,
  prose: WORD,
  mac: '(?:[0-9A-F]{12})?',
  hex: '[0-9A-F]{1,253}',
  time: TIME,
  seconds: COUNT,
  bytes: COUNT,
  integer: '\\d{1,9}',
};
const FIELDS = STANDARD_KEYS.map((key) => {
  const { billedAs, type, required } = SESSION_FIELDS[key];
  const pattern = (required ? field : optional)(billedAs!, VALUES[type]);
  return { pattern, isTime: type === 'time', isText: !isNumber(key) };
});
const toFields = objectBuilder<BilledFields>(STANDARD_KEYS);
const START = sticky(`${SPACE}<Session>`, ...FIELDS.map(({ pattern }) => pattern));
const END = sticky(`${SPACE}</Session>`);

/** Undefined if a time is not in the calendar. */
function fieldsIn(head: RegExpExecArray): BilledFields | undefined {
  const values: unknown[] = [];
  for (let place = 0; place < FIELDS.length; place++) {
    const { isTime, isText } = FIELDS[place];
    const text: string | undefined = head[place + 1];
    const value = isText || text === undefined ? text : isTime ? isoSeconds(text) : Number(text);
    if (Number.isNaN(value)) return undefined;
    values.push(value);
  }
  return toFields(values);
}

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
    const fields = fieldsIn(head);
    if (!END.test(text) || !fields) return undefined;
    this.end = END.lastIndex;
    fields.multiSessionId = detach(fields.multiSessionId);
    return withDetails(fields, { charges, taxableAmount: taxable[1], taxes });
  }

  private match(pattern: RegExp, text: string): RegExpExecArray | null {
    pattern.lastIndex = this.end;
    const found = pattern.exec(text);
    if (found) this.end = pattern.lastIndex;
    return found;
  }
}
