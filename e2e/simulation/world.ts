import { addMonths, type Day, type Period } from '@/lib/core/time/calendar';
import { commerceOf, isAtAirport } from './commerce';
import {
  decimal,
  megabytes,
  total,
  type BilledFile,
  type Direction,
  type Line,
  type Partner,
  type Session,
} from './model';

// The files that the network and the partners would send, written without the product's help.

const SELF = { code: 'USASIM', nspId: '00B001', realm: 'home.example' };
const DURATION = 600;

export const pegDay = (period: Period): Day => `${addMonths(period, -1)}-23`;

export const PARTNERS: Partner[] = [
  {
    ...{ code: 'DEUSIM', nspId: '00B002', realm: 'west.example' },
    ...{ currency: 'EUR', places: 2, paymentCurrency: 'EUR', paymentPlaces: 2 },
    prices: {
      inbound: { currency: 'EUR', perMegabyte: 12_500n, tax: 625n },
      outbound: { currency: 'EUR', perMegabyte: 17_300n, tax: 1900n },
    },
  },
  {
    ...{ code: 'JPNSIM', nspId: '00B003', realm: 'east.example' },
    ...{ currency: 'XDR', places: 4, paymentCurrency: 'JPY', paymentPlaces: 0 },
    prices: {
      inbound: { currency: 'USD', perMegabyte: 21_000n, tax: 0n },
      outbound: { currency: 'JPY', perMegabyte: 2_450_000n, tax: 1000n },
    },
  },
];

export const fileName = (prefix: string, partner: Partner, flow: 'sent' | 'received', number: number): string =>
  `${prefix}_${flow === 'sent' ? SELF.code + partner.code : partner.code + SELF.code}_${String(number).padStart(6, '0')}`;

function dealsOf(partner: Partner): object[] {
  return (['inbound', 'outbound'] as const).flatMap((direction) => {
    const { deal } = commerceOf(partner, direction);
    if (!deal) return [];
    const {
      from,
      to,
      settle,
      commitment,
      upTo,
      prices: [first, further],
    } = deal;
    return {
      ...{ reference: `DEAL-${partner.code}`, status: 'signed', partners: [partner.code], direction, from, to, settle },
      ...{ currency: partner.currency, commitment: decimal(commitment, partner.places) },
      volume: {
        kind: 'graduated',
        tiers: [{ upTo: Number(upTo), price: decimal(first, 6) }, { price: decimal(further, 6) }],
      },
    };
  });
}

export function setupJson(partners: Partner[] = PARTNERS, withDeals: boolean = false): string {
  const tariffsAt = (price: bigint): object[] => [{ chargeType: 'Volume', unit: 'M3', price: decimal(price, 6) }];
  const network = (partner: Partner, direction: Direction): object => {
    const { currency, perMegabyte, tax } = partner.prices[direction];
    const { airport, fee } = commerceOf(partner, direction);
    return {
      iotCurrency: currency,
      tariffs: tariffsAt(perMegabyte),
      plans: airport && [{ name: 'Airport', when: { nas: ['APT-*'] }, tariffs: tariffsAt(airport) }],
      taxes: tax ? [{ id: '1', type: 'National', rateType: 'V', rate: decimal(tax, 2) }] : [],
      monthly: fee && { [fee.by]: decimal(fee.price, 6) },
    };
  };
  return JSON.stringify({
    deals: withDeals ? partners.flatMap(dealsOf) : undefined,
    format: 'roamledger-setup/1',
    self: SELF.code,
    operators: [SELF, ...partners].map(({ code, nspId, realm }) => ({
      ...{
        wriCode: code,
        name: `Operator ${code}`,
        country: code.slice(0, 2),
        nspId,
        napIds: [nspId],
        realms: [realm],
      },
      ...{ gmtOffsetSeconds: 0, bank: { account: '1234567', bic: 'EXAMUS33' } },
    })),
    agreements: partners.map(({ code, currency, places, paymentCurrency }, place) => ({
      ...{ reference: `RA-${code}`, parties: [SELF.code, code], kind: 'bilateral', status: 'commercial' },
      versions: [
        {
          ...{ effectiveFrom: '2025-01-01', fileCurrency: currency, decimalPlaces: places, paymentCurrency },
          ...{ paymentTermsDays: 30, pegDay: 23, kilobyte: 1000 },
          tolerance: { volumePercent: '0', volumeBytes: 0, durationSeconds: 0, charge: '0' },
          networks: { [SELF.code]: network(partners[place], 'inbound'), [code]: network(partners[place], 'outbound') },
        },
      ],
    })),
  });
}

const nasOf = (session: Session): string => (isAtAirport(session) ? 'apt-1.example' : 'gateway.example');
const userOf = ({ id, partner, direction }: Session): string =>
  `u${id}@${direction === 'inbound' ? partner.realm : SELF.realm}`;

export function detailFile(sessions: Session[]): string {
  const record = (session: Session): string => {
    const attributes = {
      'Acct-Status-Type': 'Stop',
      'User-Name': `"${userOf(session)}"`,
      'Calling-Station-Id': '"02-00-00-00-00-01"',
      'NAS-Identifier': `"${nasOf(session)}"`,
      'Acct-Session-Id': `"${session.id}"`,
      'Acct-Multi-Session-Id': `"${session.id}"`,
      'WiMAX-NSP-Id': `0x${session.direction === 'inbound' ? SELF.nspId : session.partner.nspId}`,
      'Acct-Session-Time': DURATION,
      'Acct-Input-Octets': 0,
      'Acct-Output-Octets': session.download % 2n ** 32n,
      'Acct-Output-Gigawords': session.download / 2n ** 32n,
      'Acct-Terminate-Cause': 'User-Request',
      Timestamp: +session.end / 1000,
    };
    return `Wed Jan  1 00:00:00 2025\n${Object.entries(attributes)
      .map(([name, value]) => `\t${name} = ${value}\n`)
      .join('')}\n`;
  };
  return sessions.map(record).join('');
}

type Fields = Record<string, string | number | bigint | undefined>;
const elements = (fields: Fields): string =>
  Object.entries(fields)
    .map(([name, value]) => (value === undefined ? '' : `<${name}>${value}</${name}>`))
    .join('');
const time = (date: Date): string => date.toISOString().replace('.000', '');
const document = (root: string, body: string): string =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<${root} xmlns="urn:roamledger:wri:1">\n${body}\n</${root}>\n`;

function sessionXml({ session, download, charge, tax }: Line): string {
  const { places, prices } = session.partner;
  const usage = megabytes(download);
  return elements({
    Session: elements({
      ...{
        MultiSessionID: session.id,
        SessionID: session.id,
        SubscriberIdentity: userOf(session),
        Username: userOf(session),
      },
      ...{ MobileStationIdentifier: '020000000001', NASIdentifier: nasOf(session) },
      ...{ SessionStartTime: time(new Date(+session.end - DURATION * 1000)), SessionEndTime: time(session.end) },
      ...{ SessionDuration: DURATION, SessionActiveTime: DURATION },
      ...{ MobileOriginatedVolume: 0, MobileTerminatedVolume: download, TerminationCause: 1 },
      ChargeDetail: elements({
        ...{ ChargeType: 'Volume', UsageUnitIndicator: 'M3', ChargeableUsage: usage, ChargedUsage: usage },
        Charge: decimal(charge, places),
      }),
      TaxableAmount: decimal(charge, places),
      TaxDetail:
        prices[session.direction].tax > 0n ? elements({ TaxID: 1, TaxValue: decimal(tax, places) }) : undefined,
    }),
  });
}

function moneyTotals(lines: Line[], { places }: Partner): Fields {
  return {
    TotalCharges: decimal(total(lines.map(({ charge }) => charge)), places),
    TotalTaxes: decimal(total(lines.map(({ tax }) => tax)), places),
  };
}

export function x5(file: BilledFile, lines: Line[], createdAt: Date, peg: { rate: bigint; day: string }): string {
  const { partner } = file;
  const ends = lines.map(({ session }) => time(session.end)).sort();
  const header = elements({
    ...{ FileName: file.name, SendingWRICode: partner.code, ReceivingWRICode: SELF.code },
    ...{ SendingWRXWRICode: '', ReceivingWRXWRICode: '' },
    ...{ VisitedNSPID: partner.nspId, HomeNSPID: SELF.nspId, NAPID: partner.nspId },
    ...{ IOTCurrency: partner.prices.outbound.currency, FileCurrency: partner.currency },
    ...{ ExchangeRate: decimal(peg.rate, 6), ExchangeRateDate: peg.day, DecimalPlaces: partner.places },
    ...{ FileCreationTimestamp: time(createdAt), SettlementDate: `${file.period}-01` },
    ...{ EarliestSessionTimestamp: ends[0], LatestSessionTimestamp: ends.at(-1), GMTTimeZoneOffset: 0 },
    Tax: elements({
      TaxID: 1,
      TaxRate: decimal(partner.prices.outbound.tax, 2),
      TaxRateType: 'V',
      TaxType: 'National',
    }),
    ...{ Release: '1.0', Version: 2 },
  });
  const trailer = elements({
    ...{
      TotalRecordsTransmitted: lines.length,
      TotalDuration: lines.length * DURATION,
      TotalMobileOriginatedVolume: 0,
    },
    TotalMobileTerminatedVolume: total(lines.map(({ download }) => download)),
    ...moneyTotals(lines, partner),
  });
  return document(
    'X5',
    [elements({ Header: header }), ...lines.map(sessionXml), elements({ Trailer: trailer })].join('\n'),
  );
}

/** The same bill from a partner that has only a spreadsheet. */
export function billTable(lines: Line[]): string {
  const rows = lines.map(({ session, download, charge, tax }) => [
    ...[session.id, userOf(session), time(session.end), DURATION, 0, download],
    ...[charge, tax].map((amount) => decimal(amount, session.partner.places)),
  ]);
  return [
    'Multi-Session ID;User name;End;Duration;Upload;Download;Charge;Tax',
    ...rows.map((row) => row.join(';')),
    '',
  ].join('\r\n');
}

/** An acknowledgement if nothing is rejected, else an X5R. */
export function answer(name: string, to: BilledFile, rejected: (Line & { record: number })[], createdAt: Date): string {
  const header = elements({
    Header: elements({
      ...{ FileName: name, SendingWRICode: to.partner.code, ReceivingWRICode: SELF.code },
      ...{ FileCreationTimestamp: time(createdAt), OriginalFileName: to.name },
    }),
  });
  if (rejected.length === 0) return document('Ack', header);
  const rejects = rejected.map((line) => {
    const reason = elements({
      Code: 'UNKNOWN_SESSION',
      Detail: 'Not found.',
      RecordNumber: line.record,
      ExpectedAmount: 0,
    });
    return elements({ RejectedSession: reason + sessionXml(line) });
  });
  const trailer = elements({ TotalRecordsRejected: rejected.length, ...moneyTotals(rejected, to.partner) });
  return document('X5R', [header, ...rejects, elements({ Trailer: trailer })].join('\n'));
}
