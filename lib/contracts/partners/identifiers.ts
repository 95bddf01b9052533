// The names by which today's networks know an operator. It imports nothing, so the browser may load it too.

export interface Identifiers {
  nspId?: string;
  tadigCodes?: string[];
  wbaIds?: string[];
  plmns?: string[];
}

/** The standard's files must state an NSP ID and a NAP ID, also of an operator that has none. */
export const NO_ID = '000000';

export const IDENTIFIER_LABELS = { tadigCodes: 'TADIG code', wbaIds: 'WBA ID', plmns: 'PLMN' } as const;
export type IdentifierKind = keyof typeof IDENTIFIER_LABELS;
export const IDENTIFIER_KINDS = Object.keys(IDENTIFIER_LABELS) as IdentifierKind[];

export const hasNewIdentifiers = (operator: Identifiers): boolean =>
  IDENTIFIER_KINDS.some((kind) => operator[kind]?.length);

type NetworkKind = 'wimax' | 'wifi' | 'mobile';

/** An operator that is known by its realm alone is taken for one in Wi-Fi roaming. */
export function kindsOf({ nspId, tadigCodes, wbaIds, plmns }: Identifiers): NetworkKind[] {
  const kinds: NetworkKind[] = [];
  if (nspId) kinds.push('wimax');
  if (wbaIds?.length) kinds.push('wifi');
  if (tadigCodes?.length || plmns?.length) kinds.push('mobile');
  return kinds.length > 0 ? kinds : ['wifi'];
}

/** What an agreement has to settle beside prices. */
export interface Interconnection {
  /** Two WiMAX networks meet, so the roaming guidelines apply. */
  wimax: boolean;
  /** Some visited network asks the home one over RADIUS. Mobile networks use their own signalling. */
  radius: boolean;
}

/** Ours comes first among the parties. `networks` has the codes of those that can be roamed on. */
export function interconnectionOf(parties: (Identifiers & { wriCode: string })[], networks: object): Interconnection {
  const [self, ...partners] = parties.map(kindsOf);
  const wimax = self.includes('wimax') && partners.some((kinds) => kinds.includes('wimax'));
  const visited = parties.filter(({ wriCode }) => wriCode in networks);
  return { wimax, radius: wimax || visited.flatMap(kindsOf).some((kind) => kind !== 'mobile') };
}

/** Realms pad the MNC to three digits, so 262-01 and 262-001 are one network. */
export const plmnKey = (plmn: string): string => plmn.slice(0, 3) + plmn.slice(3).replace('-', '').padStart(3, '0');

export const wlanRealmOf = (plmn: string): string =>
  `wlan.mnc${plmnKey(plmn).slice(3)}.mcc${plmn.slice(0, 3)}.3gppnetwork.org`;

/** The listed realms, and those of its SIM cards on Wi-Fi. */
export function allRealmsOf({ realms, plmns = [] }: Identifiers & { realms: string[] }): string[] {
  return [...new Set([...realms, ...plmns.map(wlanRealmOf)])];
}

/** What its network states in Operator-Name (RFC 5580). */
export function operatorNameOf({ wbaIds, tadigCodes, plmns, realms }: Identifiers & { realms: string[] }): string {
  if (wbaIds?.length) return `4${wbaIds[0]}`;
  if (tadigCodes?.length) return `0${tadigCodes[0]}`;
  return plmns?.length ? `2${plmns[0].replace('-', '')}` : `1${realms[0]}`;
}
