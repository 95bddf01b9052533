import type { BilledSession } from '@/lib/clearing/files/documents';
import { add } from '@/lib/core/money/decimal';
import { rateSession, type RatingBasis } from '@/lib/usage/rating/rate-session';
import { DAY_SECONDS } from '@/lib/core/time/calendar';
import { BARRED_SUBSCRIBER, nasOf, type DemoPartner } from './cast';
import type { Visit } from './traffic';

export interface BillingDay {
  partner: DemoPartner;
  visits: Visit[];
  agreed: RatingBasis;
  /** The sessions of the partner's file before this one. */
  previous: BilledSession[];
}

/** What a partner bills for a day, what its header states, and what our own accounting saw. */
export interface Bill {
  sessions: BilledSession[];
  stated?: RatingBasis;
  recorded?: Visit[];
  brokenTrailer?: boolean;
  /** A right file of the same name follows our reject. */
  revised?: boolean;
  late?: boolean;
  /** It never arrives, so the next file skips a number. */
  lost?: boolean;
}

type Fault = (day: BillingDay) => Bill;

export function bill(visit: Visit, basis: RatingBasis): BilledSession {
  const { charges, taxableAmount, taxes } = rateSession(visit, basis);
  return { ...visit, charges, taxableAmount, taxes };
}

export const faultless: Fault = ({ visits, agreed }) => ({ sessions: visits.map((visit) => bill(visit, agreed)) });

const ratedUnder =
  (change: (day: BillingDay) => Partial<RatingBasis>): Fault =>
  (day) => {
    const stated = { ...day.agreed, ...change(day) };
    return { ...faultless({ ...day, agreed: stated }), stated };
  };

const earlierTariffs = ({ agreed, partner }: BillingDay): RatingBasis => ({
  ...agreed,
  network: { ...agreed.network, tariffs: partner.earlierTariffs ?? agreed.network.tariffs },
});

const earlierPrice = ratedUnder(earlierTariffs);
const decimalKilobyte: Fault = ratedUnder(() => ({ kilobyte: 1000 }));
const wrongExchangeRate = ratedUnder(({ agreed }) => ({ exchangeRate: add(agreed.exchangeRate, '-0.35') }));
const wrongTaxRate = ratedUnder(({ agreed: { network } }) => ({
  network: { ...network, taxes: network.taxes.map((tax) => ({ ...tax, rate: '21' })) },
}));
const wrongIncrement = ratedUnder(({ agreed: { network } }) => ({
  network: { ...network, tariffs: network.tariffs.map((tariff) => ({ ...tariff, increment: 10 })) },
}));

const billedAgain: Fault = (day) => ({ sessions: [...day.previous, ...faultless(day).sessions] });

const silentNas: Fault = (day) => {
  const silent = nasOf(day.partner, 4);
  const visits = day.visits.map((visit, index) => (index % 3 === 0 ? { ...visit, nas: silent } : visit));
  return { ...faultless({ ...day, visits }), recorded: visits.filter((visit) => visit.nas !== silent) };
};

const silentHours: Fault = (day) => ({
  ...faultless(day),
  recorded: day.visits.filter(({ endTime }) => Math.abs((endTime % DAY_SECONDS) - 14 * 3600) > 3 * 3600),
});

/** A file with something of everything, to show the diff at its fullest. */
const mixedBag: Fault = (day) => {
  const { agreed } = day;
  const visits = day.visits.map((visit, index) => (index === 20 ? { ...visit, subscriber: BARRED_SUBSCRIBER } : visit));
  const sessions = visits.flatMap((visit, index): BilledSession[] => {
    const altered = (change: Partial<Visit>): BilledSession[] => [bill({ ...visit, ...change }, agreed)];
    if (index < 9) return [bill(visit, earlierTariffs(day))];
    if ([11, 17, 26].includes(index)) return altered({ upload: visit.download, download: visit.upload });
    if (index === 13) return altered({ download: visit.download + 2 ** 32 });
    if (index === 15) return [bill(visit, agreed), bill(visit, agreed)];
    if (index === 22) return altered({ download: Math.floor(visit.download * 1.37) });
    if (index === 24 || index === 31) return altered({ download: Math.floor(visit.download * 0.6) });
    return index === 28 || index === 33 ? [] : altered({});
  });
  return { sessions, recorded: visits.filter((_, index) => index !== 30) };
};

const withMishap =
  (fault: Fault, mishap: Partial<Bill>): Fault =>
  (day) => ({ ...fault(day), ...mishap });

/** These last days each have their files. Older ones are cleared twice a month, which keeps the demo quick to make. */
export const DAILY_DAYS = 8;

/** By partner, then by how many days ago. */
export const FAULTS: Record<string, Record<number, Fault | undefined> | undefined> = {
  JPNSOR: { 1: mixedBag, 6: mixedBag, 7: earlierPrice, 8: earlierPrice },
  DEUELB: { 2: wrongTaxRate, 5: wrongIncrement, 8: withMishap(wrongTaxRate, { revised: true }) },
  BRAMAR: { 1: wrongExchangeRate, 4: withMishap(faultless, { lost: true }), 7: wrongExchangeRate },
  MYSKIL: { 2: billedAgain, 4: decimalKilobyte, 7: withMishap(faultless, { brokenTrailer: true, revised: true }) },
  KWTSAH: { 1: silentNas, 2: silentHours, 6: withMishap(faultless, { late: true }) },
};

/** Faults that pick sessions by their place need this many in the day. */
export const BUSY_DAY_SESSIONS = 36;
export const needsBusyDay = (fault: Fault): boolean => [mixedBag, silentNas, silentHours].includes(fault);
