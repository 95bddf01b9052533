import { counted, grouped } from '@/lib/core/text/wording';
import type { DirectionTerms, NetworkTerms } from './contract';
import { directionTerms } from './direction-terms';
import { CIPHERS, DH_GROUPS, INTEGRITY, type Ipsec } from './ipsec';
import {
  QOS_PARAMETERS,
  RADSEC_PORT,
  s2aMode,
  type QosParameter,
  type QosProfile,
  type Site,
  type Technical,
} from './technical';
import type { VersionTerms } from './terms';
import {
  describeConditions,
  describeTariff,
  describeTax,
  describeVolumeTerms,
  EPS_ROUTINGS,
  GATEWAY_SELECTIONS,
  HOME_AGENTS,
  INTERCONNECTS,
} from './wording';

// One wording of a version, for its page, its PDF and its differences from another.

export interface Section {
  title: string;
  part: 'commercial' | 'technical';
  rows: [label: string, value: string][];
}

export interface Change {
  section: string;
  label: string;
  before?: string;
  after?: string;
}

type Row = [label: string, value: string | false | undefined];
type Names = Record<string, string>;

/** A term that is the same in every direction is stated once. Those labelled in `apart` stand under each network. */
export function describeTerms(terms: VersionTerms, names: Names, apart: string[] = differingRows(terms)): Section[] {
  const { technical } = terms;
  const rowsOf = (code: string, own: boolean): Row[] =>
    directionRows(directionTerms(terms, code)).filter(([label]) => apart.includes(label) === own);
  const named = (code: string): string => `${names[code] ?? code} (${code})`;
  const section = (part: Section['part'], title: string, rows: Row[]): Section => ({
    part,
    title,
    rows: rows.filter((row): row is [string, string] => Boolean(row[1])),
  });
  const inOrder = <Value>(byCode: Record<string, Value>): [string, Value][] =>
    Object.keys(names).flatMap((code): [string, Value][] => (byCode[code] ? [[code, byCode[code]]] : []));
  return [
    ...inOrder(terms.networks).map(([code, network]) =>
      section('commercial', `Roaming on ${named(code)}`, [...networkRows(network), ...rowsOf(code, true)]),
    ),
    section('commercial', 'Clearing and payment', rowsOf(Object.keys(terms.networks)[0], false)),
    section('commercial', 'General', termRows(terms)),
    section('technical', 'Access and mobility', [
      ['Home agent', technical.homeAgent && HOME_AGENTS[technical.homeAgent]],
      ['Mobility', technical.mobility.join(', ')],
      ['EAP methods', technical.eapMethods.join(', ')],
      ['Interconnect', technical.interconnect && INTERCONNECTS[technical.interconnect]],
    ]),
    section('technical', 'Quality of service', [
      ...technical.qosProfiles.map((profile): Row => [`Profile “${profile.name}”`, describeQos(profile)]),
      ['Default profile', technical.defaultQosProfile],
      ...technical.qosMap.map((entry): Row => [
        `“${entry.homeProfile}” of ${entry.operator} gets`,
        entry.commonProfile,
      ]),
    ]),
    ...inOrder(technical.sites).map(([code, site]) =>
      section('technical', `Network of ${named(code)}`, siteRows(site, technical.interconnect === 'radsec')),
    ),
    section('technical', 'IPsec', technical.ipsec ? ipsecRows(technical.ipsec) : []),
    section('technical', '3GPP EPS interworking', technical.eps ? epsRows(technical.eps) : []),
  ].filter(({ rows }) => rows.length > 0);
}

/** Differences among several versions have the same sections if each names the others in `beside`. */
export function diffTerms(
  before: VersionTerms,
  after: VersionTerms,
  names: Names,
  beside: VersionTerms[] = [],
): Change[] {
  const changes = new Map<string, Change>();
  const apart = [before, after, ...beside].flatMap(differingRows);
  for (const [side, terms] of [['after', after] as const, ['before', before] as const]) {
    for (const { title, rows } of describeTerms(terms, names, apart)) {
      for (const [label, value] of rows) {
        const key = `${title}\n${label}`;
        changes.set(key, { section: title, label, ...changes.get(key), [side]: value });
      }
    }
  }
  return [...changes.values()].filter((change) => change.before !== change.after && change.label !== STARTS);
}

const STARTS = 'In effect from';
export const EXPIRES = 'Expires after';

function networkRows(network: NetworkTerms): Row[] {
  const { iotCurrency, tariffs, taxes, monthly, reverseCharge, format, selfBilling, acceptedAfterDays } = network;
  return [
    ['IOT currency', iotCurrency],
    ...tariffs.map((tariff, index): Row => [`Tariff ${index + 1}`, describeTariff(tariff, iotCurrency)]),
    ...(network.plans ?? []).flatMap((plan): Row[] => [
      [`Plan “${plan.name}” is for`, describeConditions(plan)],
      [`Plan “${plan.name}” costs`, plan.tariffs.map((tariff) => describeTariff(tariff, iotCurrency)).join('; ')],
    ]),
    [
      'Order of the plans',
      network.plans?.[1] && `The first that fits: ${network.plans.map(({ name }) => name).join(', ')}`,
    ],
    ...taxes.map((tax): Row => [`Tax ${tax.id}`, describeTax(tax, iotCurrency)]),
    ['Reverse charge', reverseCharge && 'The recipient accounts for the tax'],
    ['Monthly volume', monthly?.volume && describeVolumeTerms(monthly.volume, iotCurrency)],
    ['Monthly commitment', monthly?.commitment && `${monthly.commitment} ${iotCurrency}`],
    ['Monthly fee', monthly?.flatFee && `${monthly.flatFee} ${iotCurrency}`],
    ['Fee by subscriber', monthly?.perSubscriber && `${monthly.perSubscriber} ${iotCurrency} a month`],
    ['Fee by subscriber-day', monthly?.perSubscriberDay && `${monthly.perSubscriberDay} ${iotCurrency} a day`],
    [
      'Files',
      format === 'table' ? 'Spreadsheets: XLSX and CSV' : format === 'tap' && 'TAP 3.11 or 3.12, with returns by RAP',
    ],
    ['Self-billing', selfBilling && 'The home operator makes the bills and invoices, from its own accounting'],
    [
      'Unanswered bills',
      acceptedAfterDays !== undefined && `Count as accepted after ${counted(acceptedAfterDays, 'day')}`,
    ],
  ];
}

function termRows(terms: VersionTerms): Row[] {
  const { fileCurrency } = directionTerms(terms, Object.keys(terms.networks)[0]);
  return [
    [STARTS, terms.effectiveFrom],
    [EXPIRES, terms.expiresOn],
    ['Notice', terms.noticeDays !== undefined && `${terms.noticeDays} days`],
    ['Kilobyte', `${grouped(terms.kilobyte)} bytes`],
    ['Carried forward below', /[1-9]/.test(terms.nettingThreshold) && `${terms.nettingThreshold} ${fileCurrency}`],
  ];
}

function directionRows(terms: DirectionTerms): Row[] {
  const { fileCurrency, tolerance } = terms;
  return [
    ['File currency', `${fileCurrency}, to ${terms.decimalPlaces} decimal places`],
    ['Exchange rate', `Pegged on day ${terms.pegDay} of the month before`],
    ['Payment currency', terms.paymentCurrency],
    ['Payment terms', `${terms.paymentTermsDays} days`],
    ['Dispute window', `${terms.disputeWindowDays} days`],
    ['Volume tolerance', `The larger of ${tolerance.volumePercent}% and ${grouped(tolerance.volumeBytes)} bytes`],
    ['Duration tolerance', `${tolerance.durationSeconds} seconds`],
    ['Charge tolerance', `${tolerance.charge} ${fileCurrency}`],
  ];
}

/** The labels of the rows in which a version's directions differ. */
function differingRows(terms: VersionTerms): string[] {
  const [first = [], ...others] = Object.keys(terms.networks).map((code) => directionRows(directionTerms(terms, code)));
  return first.filter(([, value], index) => others.some((rows) => rows[index][1] !== value)).map(([label]) => label);
}

function describeQos(profile: QosProfile): string {
  const parameters = (Object.keys(QOS_PARAMETERS) as QosParameter[]).flatMap((key) => {
    const value = profile[key];
    const [, name, unit] = /^(.*) \((.*)\)$/.exec(QOS_PARAMETERS[key])!;
    return value === undefined ? [] : `${name.toLowerCase()} ${grouped(value)}${key === 'priority' ? '' : ` ${unit}`}`;
  });
  return [profile.schedule, ...parameters].join(', ');
}

function siteRows(site: Site, isRadsec: boolean): Row[] {
  return [
    ...site.aaaServers.map(({ host, authPort, acctPort, radsecPort = RADSEC_PORT }, index): Row => [
      `AAA server ${index + 1}`,
      isRadsec ? `${host}, port ${radsecPort}` : `${host}, ports ${authPort} and ${acctPort}`,
    ]),
    ['Address pools', site.addressPools.join(', ')],
    ['Spectrum bands', site.bands.join(', ')],
    ['Devices', site.devices.join(', ')],
    ['IPsec peer', site.ipsecPeer],
    ['Behind the tunnel', site.ipsecNetworks.join(', ')],
  ];
}

function ipsecRows({ ike, esp }: Ipsec): Row[] {
  return [
    ['Key exchange', `IKEv${ike.version}, ${DH_GROUPS[ike.dhGroup].label}`],
    ['IKE protection', `${CIPHERS[ike.encryption].label}, ${INTEGRITY[ike.integrity].label}`],
    ['IKE lifetime', `${grouped(ike.lifetimeSeconds)} seconds`],
    ['ESP protection', `${CIPHERS[esp.encryption].label}, ${INTEGRITY[esp.integrity].label}`],
    ['Perfect forward secrecy', esp.perfectForwardSecrecy ? 'Yes' : 'No'],
    ['ESP lifetime', `${grouped(esp.lifetimeSeconds)} seconds`],
  ];
}

function epsRows(eps: NonNullable<Technical['eps']>): Row[] {
  return [
    ['Architecture', EPS_ROUTINGS[eps.routing]],
    ['S2a supports', eps.s2a.join(', ')],
    ['The HSS allows PMIP6', eps.hssAllowsPmip6 ? 'Yes' : 'No'],
    ['The selection rule picks', s2aMode(eps) ?? undefined],
    ['Authentication', `${eps.authentication}, network identity ${eps.networkIdentity}`],
    ['APN', eps.apn],
    ['PDN type', eps.pdnType],
    ['Gateway selection', GATEWAY_SELECTIONS[eps.gatewaySelection]],
    ['PDN gateway', eps.pdnGateway],
    ['ANDSF', eps.andsf],
  ];
}
