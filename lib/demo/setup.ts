import type { Tariff } from '@/lib/contracts/agreements/terms/contract';
import { divide, multiply } from '@/lib/core/money/decimal';
import { addDays, addMonths, eachDay, firstDay, periodOf, startOfDay, type Day } from '@/lib/core/time/calendar';
import {
  BARRED_SUBSCRIBER,
  DEMO_EXCHANGE,
  DEMO_PARTNERS,
  DEMO_SELF,
  napIdOf,
  SELF,
  type DemoOperator,
  type DemoPartner,
} from './cast';
import { DAILY_DAYS } from './faults';

/** The first day that has a file of its own, so that no file straddles the cut. */
const PRICE_CUT_DAYS_AGO = DAILY_DAYS;
const UNITS_PER_XDR = { USD: '1.3650', EUR: '1.1640', JPY: '203.10', BRL: '7.3800', MYR: '5.7600', KWD: '0.4170' };

/** The set-up file of the demo's operator. */
export function demoSetup(today: Day, partners: DemoPartner[] = DEMO_PARTNERS): object {
  const signed = firstDay(addMonths(periodOf(today), -2));
  return {
    format: 'roamledger-setup/1',
    self: DEMO_SELF,
    operators: [SELF, ...partners].map(operatorEntry),
    exchanges: [DEMO_EXCHANGE],
    agreements: partners.map((partner, index) => ({
      reference: `RA-${signed.slice(0, 4)}-${101 + index}`,
      parties: [DEMO_SELF, partner.wriCode],
      kind: partner.outbound && partner.sessionsPerDay.inbound > 0 ? 'bilateral' : 'unilateral',
      status: 'commercial',
      versions: partner.earlierTariffs
        ? [
            versionEntry(partner, signed, partner.earlierTariffs),
            versionEntry(partner, addDays(today, -PRICE_CUT_DAYS_AGO)),
          ]
        : [versionEntry(partner, signed)],
    })),
    barred: [{ subscriber: BARRED_SUBSCRIBER, since: `${signed}T00:00:00Z` }],
  };
}

function operatorEntry(operator: DemoOperator): object {
  const { wriCode, name, country, nspId, bank, wrx, group } = operator;
  return {
    group,
    wriCode,
    name,
    country,
    nspId,
    bank,
    wrx,
    taxId: `${country}${parseInt(nspId, 16)}0042`,
    napIds: [napIdOf(operator)],
    realms: [operator.realm],
    gmtOffsetSeconds: operator.gmtOffsetHours * 3600,
    address: { street: '20 Harbour Road', city: operator.city, postalCode: '20400' },
    contacts: [{ name: 'Roaming finance', role: 'Billing', email: `billing@${operator.realm}` }],
  };
}

function versionEntry(partner: DemoPartner, effectiveFrom: Day, tariffs?: Tariff[]): object {
  const { fileCurrency, decimalPlaces, paymentCurrency, kilobyte, inbound, outbound } = partner;
  return {
    effectiveFrom,
    fileCurrency,
    decimalPlaces,
    paymentCurrency,
    kilobyte,
    paymentTermsDays: 30,
    pegDay: 23,
    tolerance: {
      volumePercent: '1',
      volumeBytes: 10_240,
      durationSeconds: 5,
      charge: divide('1', String(10 ** decimalPlaces), decimalPlaces),
    },
    networks: {
      ...(partner.sessionsPerDay.inbound > 0 && { [DEMO_SELF]: inbound }),
      ...(outbound && { [partner.wriCode]: { ...outbound, tariffs: tariffs ?? outbound.tariffs } }),
    },
    technical: {
      homeAgent: 'home',
      mobility: ['PMIP', 'CMIP'],
      eapMethods: ['EAP-TTLS'],
      interconnect: partner.wrx ? 'wrx' : 'direct',
      qosProfiles: [{ name: 'Roaming', schedule: 'BE', maxDownlinkKbps: 8000, maxUplinkKbps: 1500 }],
      defaultQosProfile: 'Roaming',
    },
  };
}

/** A rate for every day up to today, each currency drifting on its own wave. */
export function demoRatesCsv(today: Day): string {
  const days = eachDay(`${addMonths(periodOf(today), -3)}-15`, today);
  const lines = days.flatMap((day) =>
    Object.entries(UNITS_PER_XDR).map(([quote, rate], index) => {
      const drift = Math.round(10_000 + 150 * Math.sin(startOfDay(day) / 2_000_000 + index));
      return `${day},XDR,${quote},${divide(multiply(rate, String(drift)), '10000', 6)}`;
    }),
  );
  return ['date,base,quote,rate', ...lines, ''].join('\n');
}
