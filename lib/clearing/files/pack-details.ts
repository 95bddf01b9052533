import type { Unit } from '@/lib/contracts/agreements/terms/contract';
import { remember } from '@/lib/core/io/text';
import type { ChargeLine } from '@/lib/usage/rating/rate-session';
import type { Details } from './documents';

// A billed session's charge and tax lines, as its row stores them.

const CHARGE_TYPES: Record<string, ChargeLine['chargeType']> = { V: 'Volume', T: 'Time', S: 'Session', U: 'Unrated' };
const [BAR, SEMICOLON, COMMA, EQUALS] = Buffer.from('|;,=');
const packTaxId = remember((id) => (/^[\w.-]*$/.test(id) ? id : encodeURIComponent(id)));
const unpackTaxId = remember(decodeURIComponent);
const lineKind = remember((kind) => ({
  chargeType: CHARGE_TYPES[kind[0]],
  unit: (kind.slice(1) || undefined) as Unit | undefined,
}));

/** Stored as `7.3644|VK3,513363,513370,7.3279;S,1,1,0.0365|1=0.4603;2=0.1105`: a third of the size of JSON. */
export function packDetails({ charges, taxableAmount, taxes }: Details): string {
  let packed = taxableAmount;
  charges.forEach(({ chargeType, unit = '', chargeableUsage, chargedUsage, charge }, place) => {
    packed += `${place === 0 ? '|' : ';'}${chargeType[0]}${unit},${chargeableUsage},${chargedUsage},${charge}`;
  });
  taxes.forEach(({ id, value }, place) => {
    packed += `${place === 0 ? '|' : ';'}${packTaxId(id)}=${value}`;
  });
  return packed;
}

const END = -1;

class PackedFields {
  /** What ended the field that was read last. */
  separator = END;
  private at = 0;

  constructor(private readonly packed: string) {}

  text(): string {
    const { packed, at } = this;
    let end = at;
    this.separator = END;
    for (; end < packed.length; end++) {
      const code = packed.charCodeAt(end);
      if (code !== BAR && code !== SEMICOLON && code !== COMMA && code !== EQUALS) continue;
      this.separator = code;
      break;
    }
    this.at = end + 1;
    return packed.slice(at, end);
  }

  /** A whole number, which a comma ends. */
  count(): number {
    let value = 0;
    for (let code; (code = this.packed.charCodeAt(this.at++)) > COMMA;) value = value * 10 + (code - 48);
    return value;
  }
}

export function unpackDetails(packed: string): Details {
  const fields = new PackedFields(packed);
  const details: Details = { taxableAmount: fields.text(), charges: [], taxes: [] };
  for (let more = fields.separator === BAR; more; more = fields.separator === SEMICOLON) {
    const { chargeType, unit } = lineKind(fields.text());
    details.charges.push({
      chargeType,
      unit,
      chargeableUsage: fields.count(),
      chargedUsage: fields.count(),
      charge: fields.text(),
    });
  }
  for (let more = fields.separator === BAR; more; more = fields.separator === SEMICOLON)
    details.taxes.push({ id: unpackTaxId(fields.text()), value: fields.text() });
  return details;
}
