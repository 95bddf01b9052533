import type { NetworkTerms, Tariff, Tax } from '@/lib/contracts/agreements/terms/contract';

// The demo's operators. All of them, and all their prices, are invented.

export interface DemoOperator {
  wriCode: string;
  name: string;
  country: string;
  city: string;
  realm: string;
  nspId: string;
  gmtOffsetHours: number;
  bank: { iban?: string; account?: string; bic: string };
  wrx?: string;
  group?: string;
}

export interface DemoPartner extends DemoOperator {
  fileCurrency: string;
  decimalPlaces: number;
  paymentCurrency: string;
  kilobyte: 1000 | 1024;
  /** What we charge, and what they charge. */
  inbound: NetworkTerms;
  outbound?: NetworkTerms;
  /** Their tariffs before they cut their price, some days ago. */
  earlierTariffs?: Tariff[];
  sessionsPerDay: { inbound: number; outbound: number };
}

export const DEMO_SELF = 'USAMER';
/** The partner that the demo's partner user belongs to. */
export const DEMO_PARTNER = 'JPNSOR';
export const DEMO_EXCHANGE = { wriCode: 'NLDTUL', name: 'Tulip Exchange', country: 'NL' };
export const BARRED_SUBSCRIBER = 'cui-mer-0666';

export const SELF: DemoOperator = {
  wriCode: DEMO_SELF,
  name: 'Meridian Wireless',
  country: 'US',
  city: 'Denver',
  realm: 'meridian.example',
  nspId: '00B100',
  gmtOffsetHours: -7,
  bank: { account: '000987654321', bic: 'DEMOUS33' },
};

const perMegabyte = (price: string): Tariff => ({ chargeType: 'Volume', unit: 'M3', price });
const national = (rate: string): Tax[] => [{ id: '1', type: 'National', rateType: 'V', rate }];
const ours = (...tariffs: Tariff[]): NetworkTerms => ({
  iotCurrency: 'USD',
  tariffs,
  taxes: [{ id: '1', type: 'State', rateType: 'V', rate: '4.5' }],
});

export const DEMO_PARTNERS: DemoPartner[] = [
  {
    wriCode: DEMO_PARTNER,
    name: 'Sora Mobile',
    group: 'Pacific Alliance',
    country: 'JP',
    city: 'Sapporo',
    realm: 'sora.example',
    nspId: '00B200',
    gmtOffsetHours: 9,
    bank: { account: '7654321', bic: 'DEMOJPJT' },
    fileCurrency: 'XDR',
    decimalPlaces: 4,
    paymentCurrency: 'JPY',
    kilobyte: 1024,
    inbound: ours(perMegabyte('0.045'), { chargeType: 'Session', price: '0.10' }),
    outbound: { iotCurrency: 'JPY', tariffs: [perMegabyte('5.40')], taxes: national('10') },
    earlierTariffs: [perMegabyte('7.20')],
    sessionsPerDay: { inbound: 14, outbound: 14 },
  },
  {
    wriCode: 'DEUELB',
    name: 'Elbwelle Süd GmbH',
    country: 'DE',
    city: 'Dresden',
    realm: 'elbwelle.example',
    nspId: '00B300',
    gmtOffsetHours: 1,
    bank: { iban: 'DE89370400440532013000', bic: 'DEMODEFF' },
    wrx: DEMO_EXCHANGE.wriCode,
    fileCurrency: 'EUR',
    decimalPlaces: 2,
    paymentCurrency: 'EUR',
    kilobyte: 1000,
    inbound: ours({ chargeType: 'Time', unit: 'S0', price: '0.18', per: 60, minimum: 30, increment: 6 }),
    outbound: {
      iotCurrency: 'EUR',
      tariffs: [
        { chargeType: 'Volume', unit: 'M1', price: '0.04' },
        { chargeType: 'Volume', unit: 'M2', price: '0.09' },
      ],
      taxes: national('19'),
    },
    sessionsPerDay: { inbound: 8, outbound: 10 },
  },
  {
    wriCode: 'KORBAD',
    name: 'Bada Telecom',
    country: 'KR',
    city: 'Ulsan',
    realm: 'bada.example',
    nspId: '00B400',
    gmtOffsetHours: 9,
    bank: { account: '110987654321', bic: 'DEMOKRSE' },
    fileCurrency: 'USD',
    decimalPlaces: 3,
    paymentCurrency: 'USD',
    kilobyte: 1024,
    inbound: {
      ...ours({ ...perMegabyte('0.038'), minimum: 5 }),
      taxes: [],
      monthly: { volume: { kind: 'graduated', tiers: [{ upTo: 40_000, price: '0.038' }, { price: '0.03' }] } },
    },
    sessionsPerDay: { inbound: 9, outbound: 0 },
  },
  {
    wriCode: 'BRAMAR',
    name: 'Maré Conexões',
    group: 'Horizon Holding',
    country: 'BR',
    city: 'Recife',
    realm: 'mare.example',
    nspId: '00B500',
    gmtOffsetHours: -3,
    bank: { account: '00123456', bic: 'DEMOBRSP' },
    fileCurrency: 'USD',
    decimalPlaces: 4,
    paymentCurrency: 'USD',
    kilobyte: 1024,
    inbound: {
      ...ours(perMegabyte('0.05')),
      plans: [{ name: 'Airport', when: { nas: ['asngw3.*'] }, tariffs: [perMegabyte('0.07')] }],
    },
    outbound: {
      iotCurrency: 'BRL',
      tariffs: [perMegabyte('0.24')],
      taxes: national('12'),
      monthly: { flatFee: '250' },
    },
    sessionsPerDay: { inbound: 4, outbound: 7 },
  },
  {
    wriCode: 'MYSKIL',
    name: 'Kilat Broadband',
    group: 'Pacific Alliance',
    country: 'MY',
    city: 'Ipoh',
    realm: 'kilat.example',
    nspId: '00B600',
    gmtOffsetHours: 8,
    bank: { account: '5140123456', bic: 'DEMOMYKL' },
    fileCurrency: 'XDR',
    decimalPlaces: 4,
    paymentCurrency: 'USD',
    kilobyte: 1024,
    inbound: { ...ours(perMegabyte('0.042')), monthly: { commitment: '2700' } },
    outbound: { iotCurrency: 'MYR', tariffs: [perMegabyte('0.17')], taxes: national('8') },
    sessionsPerDay: { inbound: 6, outbound: 5 },
  },
  {
    wriCode: 'KWTSAH',
    name: 'Sahil Net',
    group: 'Horizon Holding',
    country: 'KW',
    city: 'Salmiya',
    realm: 'sahil.example',
    nspId: '00B700',
    gmtOffsetHours: 3,
    bank: { account: '0000123456', bic: 'DEMOKWKW' },
    fileCurrency: 'USD',
    decimalPlaces: 3,
    paymentCurrency: 'KWD',
    kilobyte: 1000,
    inbound: { ...ours(perMegabyte('0.055')), monthly: { perSubscriber: '0.50' } },
    outbound: { iotCurrency: 'KWD', tariffs: [perMegabyte('0.014')], taxes: [] },
    sessionsPerDay: { inbound: 5, outbound: 4 },
  },
];

export const napIdOf = (operator: DemoOperator): string => `${operator.nspId.slice(0, 5)}1`;
export const nasOf = (operator: DemoOperator, number: number): string => `asngw${number}.${operator.realm}`;

const small = {
  ...{ fileCurrency: 'USD', decimalPlaces: 2, paymentCurrency: 'USD', gmtOffsetHours: 2 },
  kilobyte: 1000,
  inbound: ours(perMegabyte('0.02')),
} as const;

/** It has a RADIUS server and a spreadsheet, and does everything in the portal. */
export const SHEET_PARTNER: DemoPartner = {
  ...small,
  ...{ wriCode: 'ZAFVEL', name: 'Veld Hotspots', country: 'ZA', city: 'Bloemfontein', realm: 'veld.example' },
  nspId: '00BC00',
  bank: { account: '62001234567', bic: 'DEMOZAJJ' },
  inbound: { ...small.inbound, acceptedAfterDays: 14 },
  outbound: { iotCurrency: 'USD', tariffs: [perMegabyte('0.015')], taxes: national('15'), format: 'table' },
  sessionsPerDay: { inbound: 4, outbound: 2 },
};

/** We write its bills and invoices. */
export const SELF_BILLED_PARTNER: DemoPartner = {
  ...small,
  ...{ wriCode: 'ZMBLUA', name: 'Luangwa Lodges', country: 'ZM', city: 'Chipata', realm: 'luangwa.example' },
  nspId: '00BD00',
  bank: { account: '0100123456', bic: 'DEMOZMLX' },
  outbound: { ...SHEET_PARTNER.outbound!, taxes: national('16'), selfBilling: true, acceptedAfterDays: 5 },
  sessionsPerDay: { inbound: 0, outbound: 1 },
};
