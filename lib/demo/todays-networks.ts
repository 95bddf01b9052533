import { and, eq } from 'drizzle-orm';
import { clearingFiles } from '@/db/schema/clearing';
import { CALL_TYPE } from '@/lib/clearing/files/calls';
import { releaseAnswer } from '@/lib/clearing/send/release-answer';
import { findFiles } from '@/lib/clearing/visibility/visible-files';
import type { Tariff } from '@/lib/contracts/agreements/terms/contract';
import { wlanRealmOf } from '@/lib/contracts/partners/identifiers';
import { addDays, periodOf, type Day } from '@/lib/core/time/calendar';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { DEMO_SELF, SELF } from './cast';
import { bill } from './faults';
import { partnerAcknowledgement, partnerRap, partnerTap } from './partner-tap';
import { createRandom } from './random';
import type { Run } from './plan-history';
import type { Stage } from './stage';
import { visitsOn, type Visit } from './traffic';

// Two partners that have just joined: a venue in OpenRoaming, and a mobile operator that clears by TAP.

const JOINED_DAYS_AGO = 5;

/** Their MCC, 999, is kept for private networks, and ours, 001, for tests. */
const OUR_NEW_IDS = { wbaIds: ['MERIDIAN:US'], tadigCodes: ['USAMW'], plmns: ['001-01'] };

const VENUE = {
  wriCode: 'GBRHAL',
  name: 'Halcyon Airports',
  country: 'GB',
  wbaIds: ['HALCYON:GB'],
  realms: ['halcyon.example'],
};
const MOBILE = { wriCode: 'AUTALP', name: 'Alpenfunk', country: 'AT', tadigCodes: ['AUTAF'], plmns: ['999-07'] };

const perMegabyte = (price: string): Tariff[] => [{ chargeType: 'Volume', unit: 'K3', price, per: 1024 }];

export function todaysSetup(today: Day): object {
  const effectiveFrom = addDays(today, -JOINED_DAYS_AGO);
  const tolerance = { volumePercent: '1', volumeBytes: 10_240, durationSeconds: 5, charge: '0.001' };
  const agreement = (
    number: number,
    partner: string,
    terms: { networks: object; fileCurrency: string; technical: object },
  ): object => ({
    reference: `RA-${effectiveFrom.slice(0, 4)}-${number}`,
    parties: [DEMO_SELF, partner],
    kind: DEMO_SELF in terms.networks ? 'bilateral' : 'unilateral',
    status: 'commercial',
    versions: [{ effectiveFrom, decimalPlaces: 3, paymentCurrency: 'EUR', tolerance, ...terms }],
  });
  const overRadsec = (eapMethod: string, home: string, host: string): object => ({
    interconnect: 'radsec',
    eapMethods: [eapMethod],
    sites: { [home]: { aaaServers: [{ host }] }, [DEMO_SELF]: { aaaServers: [{ host: `radsec.${SELF.realm}` }] } },
  });
  const company = (city: string, iban: string): object => ({
    address: { street: '20 Harbour Road', city, postalCode: '20400' },
    bank: { iban },
  });
  return {
    format: 'roamledger-setup/1',
    self: DEMO_SELF,
    operators: [
      { wriCode: DEMO_SELF, name: SELF.name, realms: [SELF.realm], ...OUR_NEW_IDS },
      { ...VENUE, ...company('Leeds', 'GB82WEST12345698765432'), taxId: 'GB123456782' },
      { ...MOBILE, ...company('Graz', 'AT611904300234573201'), taxId: 'ATU12345675' },
    ],
    agreements: [
      agreement(151, VENUE.wriCode, {
        fileCurrency: 'EUR',
        networks: {
          [VENUE.wriCode]: {
            iotCurrency: 'EUR',
            tariffs: perMegabyte('0.002048'),
            selfBilling: true,
            acceptedAfterDays: 14,
          },
        },
        technical: overRadsec('EAP-TTLS', VENUE.wriCode, 'radsec.halcyon.example'),
      }),
      agreement(152, MOBILE.wriCode, {
        fileCurrency: 'XDR',
        networks: {
          [DEMO_SELF]: { iotCurrency: 'USD', tariffs: perMegabyte('0.008'), format: 'tap' },
          [MOBILE.wriCode]: {
            iotCurrency: 'EUR',
            tariffs: perMegabyte('0.012'),
            taxes: [{ id: '1', type: 'National', rateType: 'V', rate: '20' }],
            format: 'tap',
          },
        },
        technical: overRadsec('EAP-AKA', MOBILE.wriCode, 'radsec.alpenfunk.example'),
      }),
    ],
  };
}

export class TodaysNetworks {
  private readonly random = createRandom(3112);
  /** What our subscribers did on the mobile network, on the day being played. */
  private calls: Visit[] = [];
  private returned: Visit | undefined;

  constructor(private readonly stage: Stage) {}

  records({ day, daysAgo }: Run): AccountingRecord[] {
    if (daysAgo > JOINED_DAYS_AGO) return [];
    const visits = (count: number): Visit[] => visitsOn(this.random, day, count, { home: SELF, visited: SELF });
    const stop = ({
      multiSessionId,
      sessionId,
      endTime: time,
      duration,
      upload,
      download,
    }: Visit): AccountingRecord => ({
      status: 'Stop',
      ...{ multiSessionId, sessionId, time, duration, upload, download },
    });
    const atTheVenue = visits(5).map((visit, place) => ({
      ...stop(visit),
      ...{
        username: `anonymous@${SELF.realm}`,
        cui: visit.subscriber,
        mac: visit.mac,
        nasIdentifier: `gate-${place + 1}`,
      },
      ...{ operatorName: `4terminal${(place % 2) + 1}.HALCYON:GB`, offeredService: 'OpenRoaming Silver' },
      signalledRate: `EUR ${daysAgo === 1 && place === 0 ? 2500 : 2000}`,
    }));
    const withTheirSims = visits(5).map((visit) => ({
      ...stop(visit),
      ...{
        username: `anonymous@${wlanRealmOf(MOBILE.plmns[0])}`,
        cui: visit.subscriber.replace('mer', 'alp'),
        mac: visit.mac,
      },
      ...{ nasIdentifier: visit.nas, operatorName: `4${OUR_NEW_IDS.wbaIds[0]}` },
    }));
    this.calls = visits(6).map((visit) => ({
      ...visit,
      ...{
        imsi: `00101000000${visit.subscriber.slice(-4)}`,
        username: '',
        mac: '',
        accessPoint: 'internet',
        gateway: '192.0.2.20',
      },
      ...{ chargingId: String(parseInt(visit.sessionId, 16)), callType: CALL_TYPE.homeGateway },
    }));
    const ofOurGateway = this.calls.map((call) => ({
      ...stop(call),
      ...{
        imsi: call.imsi,
        chargingId: call.chargingId,
        accessPoint: call.accessPoint,
        nasAddress: call.gateway,
        servingPlmn: '99907',
      },
    }));
    // One day our gateway has lost a call, and has counted another the other way round.
    if (daysAgo === 3)
      ofOurGateway.splice(0, 2, { ...ofOurGateway[1], upload: this.calls[1].download, download: this.calls[1].upload });
    return [...atTheVenue, ...withTheirSims, ...ofOurGateway];
  }

  /** The mobile operator bills the day. One call is too dear and is corrected later, and it returns one of ours. */
  async act({ day, daysAgo }: Run): Promise<void> {
    if (daysAgo > JOINED_DAYS_AGO) return;
    const { stage, calls } = this;
    const next = addDays(day, 1);
    const agreed = await stage.agreed(MOBILE.wriCode, 'outbound', day, periodOf(next));

    const billed = calls.map((call) => bill(call, agreed));
    if (daysAgo === 4 || daysAgo === 1) billed[0] = bill((this.returned = calls[0]), { ...agreed, exchangeRate: '1' });
    if (daysAgo === 2) billed.push({ ...bill(this.returned!, agreed), returnedIn: '00001' });
    if (daysAgo === 1) billed.push(billed[1]);
    const number = JOINED_DAYS_AGO - daysAgo + 1;
    await stage.deliver(
      await partnerTap({ number, day, availableAt: stage.time(next, 4), agreed, calls: billed }),
      next,
      4.25,
    );

    const { db } = stage.at(next, 0);
    const ofDay = await findFiles(
      stage.at(next, 0),
      and(eq(clearingFiles.partner, MOBILE.wriCode), eq(clearingFiles.role, 'bill')),
    );
    const [ours, theirs] = (['sent', 'received'] as const).map((flow) => ofDay.findLast((file) => file.flow === flow)!);
    if (daysAgo === 4) await stage.deliver(await partnerRap(db, ours, stage.time(next, 7)), next, 7.5);
    const answer = daysAgo > 1 && (await releaseAnswer(stage.at(next, 8), theirs.id));
    if (answer) await stage.deliver(await partnerAcknowledgement(answer, stage.time(next, 9)), next, 9.5);
  }
}
