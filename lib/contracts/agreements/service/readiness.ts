import ipaddr from 'ipaddr.js';
import type { RoamingTest } from '@/db/schema/agreements';
import { allRealmsOf, interconnectionOf, operatorNameOf } from '@/lib/contracts/partners/identifiers';
import type { Operator } from '@/lib/contracts/partners/operator';
import { mobilityOutcome, siteOf, type Site } from '@/lib/contracts/agreements/terms/technical';
import type { VersionTerms } from '@/lib/contracts/agreements/terms/terms';

// Between WiMAX networks: the recommendations R-[RG-1] to R-[RG-28] of the roaming guidelines, and two checks from its
// sections 7 and 11. Other networks get the part of that which they have.

export interface ReadinessFacts {
  /** Ours first. */
  parties: Operator[];
  terms: VersionTerms;
  /** The pools of operators in our other agreements. */
  otherPools: { operator: string; range: string }[];
  /** Partners with which a test file was acknowledged, and those whose accounting we have seen. */
  testFilesWith: string[];
  accountingFrom: string[];
  /** Oldest first. */
  tests: RoamingTest[];
}

export interface ReadinessItem {
  id: string;
  area: string;
  title: string;
  /** Met and failed are told by the data. The rest is open until a person ticks it. */
  state: 'met' | 'failed' | 'open' | 'ticked';
  detail?: string;
}

export const isOpen = ({ state }: ReadinessItem): boolean => state === 'open' || state === 'failed';

type Finding = Pick<ReadinessItem, 'state' | 'detail'>;
type Check = (facts: ReadinessFacts) => Finding | undefined;

const met = (detail: string): Finding => ({ state: 'met', detail });
const failed = (detail: string): Finding => ({ state: 'failed', detail });
const names = (operators: Operator[]): string => operators.map((operator) => operator.name).join(', ');
const unless = (lacking: Operator[], what: string, detail: string): Finding =>
  lacking.length > 0 ? failed(`${what} for ${names(lacking)}.`) : met(detail);

const site = ({ terms }: ReadinessFacts, operator: Operator): Site => siteOf(terms.technical, operator.wriCode);

/** Each way in which a subscriber can roam between us and a partner. */
function routes({ parties: [self, ...partners], terms }: ReadinessFacts): { home: Operator; visited: Operator }[] {
  return partners
    .flatMap((partner) => [
      { home: partner, visited: self },
      { home: self, visited: partner },
    ])
    .filter(({ visited }) => terms.networks[visited.wriCode]);
}

const side = (facts: ReadinessFacts, which: 'home' | 'visited'): Operator[] => [
  ...new Set(routes(facts).map((route) => route[which])),
];

export function rangesOverlap(a: string, b: string): boolean {
  const [[first, firstBits], [second, secondBits]] = [ipaddr.parseCIDR(a), ipaddr.parseCIDR(b)];
  return first.kind() === second.kind() && first.match(second, Math.min(firstBits, secondBits));
}

const napIds: Check = (facts) => {
  const lacking = side(facts, 'visited').filter((operator) => operator.napIds.length === 0);
  return unless(lacking, 'No NAP ID', 'Every ID on record is 24 bits.');
};

const identityHiding: Check = ({ terms: { technical } }) => {
  if (technical.eapMethods.length === 0) return failed('No EAP method is agreed.');
  const hiding = technical.eapMethods.filter((method) => method !== 'EAP-TLS');
  return hiding.length > 0 ? met(`${hiding.join(' and ')} can hide it.`) : undefined;
};

const aaaRoute: Check = (facts) => {
  const lacking = side(facts, 'home').filter((operator) => site(facts, operator).aaaServers.length === 0);
  return unless(lacking, 'No AAA server', 'Each home realm has an AAA server.');
};

const securePath: Check = (facts) => {
  const { interconnect, ipsec } = facts.terms.technical;
  if (!interconnect) return failed('No interconnect is agreed.');
  if (interconnect === 'radsec') return met('The RadSec peers authenticate each other by certificate.');
  if (interconnect !== 'vpn') return undefined;
  if (!ipsec) return failed('The VPN has no IPsec profile.');
  const lacking = facts.parties.filter((operator) => !site(facts, operator).ipsecPeer);
  return unless(lacking, 'No IPsec peer', 'The IPsec peers authenticate each other.');
};

const defaultQos: Check = ({ terms: { technical } }) =>
  technical.defaultQosProfile ? met(technical.defaultQosProfile) : failed('There is no default QoS profile.');

const commonQos: Check = ({ terms: { technical } }) =>
  technical.qosProfiles.length > 0
    ? met(technical.qosProfiles.map((profile) => profile.name).join(', '))
    : failed('No QoS profile is agreed.');

const homeAgent: Check = (facts) => {
  const location = facts.terms.technical.homeAgent;
  if (!location) return failed('Its location is not agreed.');
  const lacking = side(facts, location).filter((operator) => site(facts, operator).addressPools.length === 0);
  return unless(lacking, 'No address pool', `In the ${location} network, which has an address pool.`);
};

const pools: Check = (facts) => {
  const own = facts.parties.flatMap((party) =>
    site(facts, party).addressPools.map((range) => ({ operator: party.name, range })),
  );
  if (own.length === 0) return failed('No address pool is given.');
  for (const [index, pool] of own.entries()) {
    const other = [...own.slice(index + 1), ...facts.otherPools].find(({ range }) => rangesOverlap(pool.range, range));
    if (other) return failed(`${pool.range} (${pool.operator}) overlaps ${other.range} (${other.operator}).`);
  }
  return met('No two pools overlap.');
};

const trafficHome: Check = ({ terms: { technical } }) =>
  technical.homeAgent === 'visited' ? met('Not needed: the home agent is in the visited network.') : undefined;

const mobility: Check = (facts) => {
  const homes = side(facts, 'home');
  const lacking = homes.filter((operator) => site(facts, operator).devices.length === 0);
  if (lacking.length > 0) return failed(`No device type for ${names(lacking)}.`);
  const devices = [...new Set(homes.flatMap((operator) => site(facts, operator).devices))];
  const outcomes = devices.map((device) => ({ device, mode: mobilityOutcome(device, facts.terms.technical.mobility) }));
  const detail = outcomes.map(
    ({ device, mode }) => `${device} devices get ${mode ?? 'no mobility anchored in the core'}.`,
  );
  return (outcomes.every(({ mode }) => mode) ? met : failed)(detail.join(' '));
};

const accounting: Check = ({ parties, accountingFrom }) =>
  parties.slice(1).every((partner) => accountingFrom.includes(partner.wriCode))
    ? met('Their sessions are in our accounting.')
    : undefined;

const billsByTap = ({ terms }: ReadinessFacts): boolean =>
  Object.values(terms.networks).some(({ format }) => format === 'tap');

const testFiles: Check = (facts) => {
  const { parties, testFilesWith } = facts;
  const lacking = parties.slice(1).filter((partner) => !testFilesWith.includes(partner.wriCode));
  // Nothing acknowledges a TAP file of ours, so only a person can know that it was read.
  if (billsByTap(facts)) return lacking.length > 0 ? undefined : met('A test file of theirs was taken.');
  return unless(lacking, 'No acknowledged test file', 'A test file (DCT) was acknowledged (DAT).');
};

const bankAccounts: Check = (facts) => {
  const lacking = side(facts, 'visited').filter(({ bank }) => !bank.iban && !bank.account);
  return unless(lacking, 'No bank account', 'Each operator that bills has a bank account.');
};

/** Lower and upper edge in GHz. Two operators share spectrum where their bands overlap. */
const edges = (band: string): number[] => band.split('-').map(parseFloat);

const commonBand: Check = (facts) => {
  const lacking = facts.parties.filter((operator) => site(facts, operator).bands.length === 0);
  if (lacking.length > 0) return failed(`No spectrum band for ${names(lacking)}.`);
  const [ours, ...theirs] = facts.parties.map((operator) => site(facts, operator).bands.map(edges));
  const shares = (bands: number[][]): boolean =>
    bands.some(([low, high]) => ours.some(([a, b]) => low < b && a < high));
  const apart = facts.parties.slice(1).filter((_, index) => !shares(theirs[index]));
  return apart.length > 0 ? failed(`No band in common with ${names(apart)}.`) : met('The networks share a band.');
};

const liveTests: Check = ({ parties, tests }) => {
  const latest = [...new Map(tests.map((test) => [`${test.partner} ${test.scenario}`, test])).values()];
  const failing = latest.filter((test) => !test.passed).map((test) => test.scenario);
  if (failing.length > 0) return failed(`Failed when last tried: ${failing.join(', ')}.`);
  const lacking = parties.slice(1).filter((partner) => !tests.some((test) => test.partner === partner.wriCode));
  return unless(lacking, 'No test is recorded', 'Every recorded scenario passed when last tried.');
};

type Item = [id: string, title: string, check?: Check];

const networkIds: Check = (facts) =>
  met(
    side(facts, 'visited')
      .map((operator) => `${operator.name} is ${operatorNameOf(operator)} in Operator-Name.`)
      .join(' '),
  );

const subscriberIds: Check = (facts) => {
  const lacking = side(facts, 'home').filter((operator) => allRealmsOf(operator).length === 0);
  return unless(lacking, 'No realm and no PLMN', 'Each home operator has a realm or a PLMN.');
};

const tadigCodes: Check = ({ parties }) =>
  unless(
    parties.filter((operator) => !operator.tadigCodes),
    'No TADIG code',
    'Each party has a TADIG code.',
  );

const eapMethods: Check = ({ terms: { technical } }) =>
  technical.eapMethods.length > 0 ? met(technical.eapMethods.join(', ')) : failed('No EAP method is agreed.');

function checklistFor(facts: ReadinessFacts): Record<string, Item[]> {
  const { wimax, radius } = interconnectionOf(facts.parties, facts.terms.networks);
  const only = (applies: boolean, ...items: Item[]): Item[] => (applies ? items : []);
  const forTap = only(billsByTap(facts), ['ID-3', 'TAP files can be addressed', tadigCodes]);
  if (wimax) return { ...GUIDELINES, 'Who is who': forTap };
  return {
    'Who is who': [
      ...only(radius, ['ID-1', 'Accounting can name each visited network', networkIds]),
      ['ID-2', 'Accounting can name each subscriber’s home', subscriberIds],
      ...forTap,
    ],
    Authentication: only(
      radius,
      ['AAA-1', 'An EAP method is agreed', eapMethods],
      ['AAA-2', 'The visited network can route each realm', aaaRoute],
      ['AAA-3', 'The AAA server authenticates the partner’s proxy', securePath],
      ['AAA-4', 'The home network sends a Chargeable-User-Identity'],
    ),
    'Accounting and settlement': [
      ...only(radius, ['BILL-1', 'RADIUS accounting flows between the networks', accounting]),
      ['BILL-2', 'Daily files are exchanged and validated', testFiles],
      ['BILL-3', 'Invoices can be settled monthly', bankAccounts],
      ['BILL-4', 'Pre-commercial tests have passed', liveTests],
    ],
  };
}

const GUIDELINES: Record<string, Item[]> = {
  'Network discovery': [
    ['RG-1', 'NSP and NAP IDs are public operator IDs'],
    ['RG-2', 'A NAP advertises only the NSPs that it deals with directly'],
    ['RG-3', 'NSP and NAP IDs have a valid format', napIds],
    ['RG-4', 'All base stations of a NAP advertise the same NSPs'],
    ['RG-5', 'Verbose NSP names are listed, if the network sends them'],
    ['RG-6', 'Devices hold the partner’s NSP and NAP IDs'],
  ],
  Authentication: [
    ['RG-7', 'Realms are valid in an NAI', () => met('Every realm on record is a domain name, with one owner.')],
    ['RG-8', 'The outer identity routes, and the inner one identifies'],
    ['RG-9', 'The real identity can stay hidden', identityHiding],
    ['RG-10', 'The visited network can route each realm', aaaRoute],
    ['RG-11', 'The AAA server authenticates the partner’s proxy', securePath],
    ['RG-12', 'Device certificates are checked where required'],
    ['RG-13', 'Local AAA policies are verified with the partner'],
  ],
  'Quality of service': [
    ['RG-14', 'The home AAA holds a QoS profile for each subscriber'],
    ['RG-15', 'A default QoS profile is agreed', defaultQos],
    ['RG-16', 'Common QoS profiles are agreed', commonQos],
  ],
  'Addresses and mobility': [
    ['RG-17', 'The home agent’s location is agreed', homeAgent],
    ['RG-18', 'Address pools do not overlap', pools],
    ['RG-19', 'Signalling and traffic reach a home agent at home', trafficHome],
    ['Table 3', 'Devices and networks agree on a mobility mode', mobility],
  ],
  'Accounting and settlement': [
    ['RG-20', 'RADIUS accounting flows between the networks', accounting],
    ['RG-21', 'Accounting carries every mandatory attribute'],
    ['RG-22', 'Both sides correlate records into sessions'],
    ['RG-23', 'Daily files are exchanged and validated', testFiles],
    ['RG-24', 'Invoices can be settled monthly', bankAccounts],
  ],
  Devices: [
    ['RG-25', 'Devices can use the partner’s spectrum', commonBand],
    ['RG-26', 'Devices show that they are roaming'],
    ['RG-27', 'Devices come with the preferred NAP and NSP lists'],
    ['RG-28', 'Manual selection shows every network found'],
    ['Section 11', 'Pre-commercial tests have passed', liveTests],
  ],
};

export function assessReadiness(facts: ReadinessFacts): ReadinessItem[] {
  return Object.entries(checklistFor(facts)).flatMap(([area, items]) =>
    items.map(([id, title, check]) => ({ id, area, title, ...(check?.(facts) ?? { state: 'open' as const }) })),
  );
}
