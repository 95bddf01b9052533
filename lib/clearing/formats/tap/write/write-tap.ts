import type { Tax, Unit } from '@/lib/contracts/agreements/terms/contract';
import { wlanRealmOf } from '@/lib/contracts/partners/identifiers';
import type { Chunks } from '@/lib/core/io/blobs';
import { multiply, round } from '@/lib/core/money/decimal';
import { toMicros } from '@/lib/core/money/micros';
import { measuredUsage, unitSize } from '@/lib/usage/rating/rate-session';
import { CALL_TYPE } from '../../../files/calls';
import type { BilledSession, CallHeader, ChargeHeader } from '../../../files/documents';
import type { Batches } from '../../../files/format';
import type { FileTotals } from '../../../files/totals';
import { BerWriter, writeFramed } from '../ber/ber-writer';
import { unitsOf } from '../read/values';
import { GATEWAY_TYPE, TAG, TAX_TYPE_CODES, WHOLE_CHARGE } from '../names/tags';
import { ascii, GMT, localTime, RELEASE, statedCurrency, testMark, writeTime } from './write-values';

/** What a TAP file states of a header. */
type TapHeader = CallHeader &
  Pick<
    ChargeHeader,
    | 'fileName'
    | 'sender'
    | 'recipient'
    | 'isTest'
    | 'createdAt'
    | 'iotCurrency'
    | 'fileCurrency'
    | 'exchangeRate'
    | 'decimalPlaces'
    | 'taxes'
  >;

const RATE_CODE = 1;
const LONGEST_APN = 63;
/** For a home operator that has no PLMN. */
const NO_PLMN = '00000';

const itemOf = (unit: Unit | undefined): string => (unit ? 'DWVX'[Number(unit[1])] : 'F');

/** Gives each name a code, in the order in which they come. */
class Codes extends Map<string, number> {
  of(name: string): number {
    if (!this.has(name)) this.set(name, this.size + 1);
    return this.get(name)!;
  }
}

export class BatchWriter {
  private readonly taxCodes = new Codes();
  /** By their type and address. */
  private readonly gateways = new Codes();
  private readonly simRealms: [realm: string, digits: string][];
  private earliest = Infinity;
  private latest = -Infinity;

  constructor(private readonly header: TapHeader) {
    for (const { id } of header.taxes) this.taxCodes.of(id);
    this.simRealms = (header.homePlmns ?? []).map((plmn) => [wlanRealmOf(plmn), plmn.replace('-', '')]);
  }

  call(ber: BerWriter, call: BilledSession): void {
    const { imsi, username, mac, startTime, callType = CALL_TYPE.wifi } = call;
    const isWifi = callType === CALL_TYPE.wifi;
    this.earliest = Math.min(this.earliest, startTime);
    this.latest = Math.max(this.latest, startTime);

    ber.open(TAG.dataCall).open(TAG.basics).open(TAG.party).open(TAG.subscriber).open(TAG.sim);
    ber.digits(TAG.imsi, isWifi ? this.homeNetworkOf(username) : imsi);
    // Only a gateway puts the phone number where Wi-Fi has the MAC address.
    ber.digits(TAG.msisdn, !isWifi && call.gateway && /^\d{5,15}$/.test(mac) ? mac : undefined).close(2);
    ber.text(TAG.nai, username || undefined).close();
    ber.text(TAG.rapSequence, call.returnedIn);
    ber
      .open(TAG.destination)
      .text(TAG.apn, call.accessPoint ? ascii(call.accessPoint).slice(0, LONGEST_APN) : 'wlan')
      .close();
    ber.open(TAG.start).text(TAG.localTime, localTime(startTime)).integer(TAG.offsetCode, GMT.code).close();
    ber.integer(TAG.duration, call.duration).integer(TAG.chargingId, Number(call.chargingId)).close();

    const { sender, recipient } = this.header;
    const gateway = `${isWifi ? GATEWAY_TYPE.wifi : GATEWAY_TYPE.ggsn}${call.gateway ?? `${sender}-${recipient}`}`;
    ber
      .open(TAG.location)
      .open(TAG.networkLocation)
      .open(TAG.entityCodes)
      .integer(TAG.entityCode, this.gateways.of(gateway))
      .close(3);

    ber.open(TAG.usage).integer(TAG.incoming, call.download).integer(TAG.outgoing, call.upload).open(TAG.chargeGroups);
    this.charges(ber, call, callType);
    ber.close(3);
  }

  /** The taxes are on the whole call, and stand with its first charge. */
  private charges(ber: BerWriter, call: BilledSession, callType: number): void {
    call.charges.forEach(({ unit, chargedUsage, charge }, place) => {
      ber.open(TAG.chargeGroup).text(TAG.chargedItem, itemOf(unit)).integer(TAG.rateCode, RATE_CODE);
      ber.open(TAG.callType).integer(TAG.level1, callType).integer(TAG.level2, 0).integer(TAG.level3, 0).close();
      ber
        .open(TAG.chargeDetails)
        .open(TAG.chargeDetail)
        .text(TAG.chargeType, WHOLE_CHARGE)
        .integer(TAG.charge, this.units(charge));
      if (unit) {
        ber.integer(TAG.chargeableUnits, measuredUsage(unit, call));
        ber.integer(TAG.chargedUnits, chargedUsage * unitSize(unit, this.header.kilobyte ?? 1024));
      }
      ber.close(2);
      if (place === 0 && call.taxes.length > 0) {
        ber.open(TAG.taxes);
        for (const { id, value } of call.taxes) {
          ber.open(TAG.taxLine).integer(TAG.taxCode, this.taxCodes.of(id)).integer(TAG.tax, this.units(value));
          ber.integer(TAG.taxable, this.units(call.taxableAmount)).close();
        }
        ber.close();
      }
      ber.close();
    });
  }

  groups(ber: BerWriter): void {
    const { header } = this;
    writeNames(ber.open(TAG.control), header);
    writeTime(ber, TAG.created, header.createdAt);
    writeTime(ber, TAG.cutOff, header.cutOff!);
    writeTime(ber, TAG.available, header.availableAt!);
    writeRelease(ber, header).text(TAG.rapSequence, header.returnedIn).close();

    ber.open(TAG.accounting);
    if (this.taxCodes.size > 0) {
      ber.open(TAG.taxations);
      for (const [id, code] of this.taxCodes)
        writeTax(
          ber,
          code,
          header.taxes.find((tax) => tax.id === id),
        );
      ber.close();
    }
    const [whole, decimals = ''] = header.exchangeRate.replace(/(\.\d*?)0+$/, '$1').split('.');
    ber
      .text(TAG.localCurrency, statedCurrency(header.iotCurrency) ?? 'SDR')
      .text(TAG.currency, statedCurrency(header.fileCurrency));
    ber.open(TAG.conversions).open(TAG.conversion).integer(TAG.rateCode, RATE_CODE);
    ber
      .integer(TAG.ratePlaces, decimals.length)
      .integer(TAG.rate, BigInt(whole + decimals))
      .close(2);
    ber.integer(TAG.places, header.decimalPlaces).close();

    ber
      .open(TAG.network)
      .open(TAG.offsets)
      .open(TAG.offsetEntry)
      .integer(TAG.offsetCode, GMT.code)
      .text(TAG.offset, GMT.offset)
      .close(2);
    ber.open(TAG.entities);
    for (const [gateway, code] of this.gateways) {
      ber.open(TAG.entity).integer(TAG.entityCode, code).integer(TAG.entityType, Number(gateway[0]));
      ber.text(TAG.entityAddress, ascii(gateway.slice(1))).close();
    }
    ber.close(2);
  }

  audit(ber: BerWriter, totals: FileTotals): void {
    const { records, charges, taxes } = totals.trailer(this.header.decimalPlaces);
    ber.open(TAG.audit);
    if (records > 0) {
      writeTime(ber, TAG.earliest, this.earliest);
      writeTime(ber, TAG.latest, this.latest);
    }
    ber.integer(TAG.totalCharge, this.units(charges)).integer(TAG.totalTax, this.units(taxes));
    ber.integer(TAG.totalDiscount, 0).integer(TAG.eventCount, records).close();
  }

  private units(amount: string): bigint {
    return unitsOf(toMicros(amount), this.header.decimalPlaces);
  }

  private homeNetworkOf(username: string): string {
    const { simRealms } = this;
    const ofRealm =
      simRealms.length > 1 ? simRealms.find(([realm]) => username.toLowerCase().includes(realm)) : undefined;
    return (ofRealm ?? simRealms[0])?.[1] ?? NO_PLMN;
  }
}

function writeNames(ber: BerWriter, { sender, recipient, fileName }: TapHeader): BerWriter {
  return ber.text(TAG.sender, sender).text(TAG.recipient, recipient).text(TAG.sequence, fileName.slice(-5));
}

function writeRelease(ber: BerWriter, { isTest }: TapHeader): BerWriter {
  return ber
    .integer(TAG.version, RELEASE.version)
    .integer(TAG.release, RELEASE.release)
    .text(TAG.test, testMark(isTest));
}

function writeTax(ber: BerWriter, code: number, tax: Tax | undefined): void {
  ber
    .open(TAG.taxation)
    .integer(TAG.taxCode, code)
    .text(TAG.taxType, TAX_TYPE_CODES[tax?.type ?? 'National']);
  ber
    .text(TAG.taxRate, tax?.rateType === 'V' ? round(multiply(tax.rate, '100000'), 0).padStart(7, '0') : undefined)
    .close();
}

function notification(header: ChargeHeader): Buffer {
  const ber = writeNames(new BerWriter().open(TAG.notification), header).text(TAG.rapSequence, header.returnedIn);
  writeTime(ber, TAG.created, header.createdAt);
  writeTime(ber, TAG.available, header.availableAt!);
  writeTime(ber, TAG.cutOff, header.cutOff!);
  return writeRelease(ber, header).close().take();
}

/** Each session must have its charging ID. */
export function writeTap(header: ChargeHeader, sessions: Batches<BilledSession>, totals: FileTotals): Chunks {
  if (header.isNotification) return [notification(header)];
  const writer = new BatchWriter(header);
  return writeFramed({
    root: TAG.batch,
    list: TAG.events,
    items: sessions,
    writeItem: (ber, call) => writer.call(ber, call),
    before: (ber) => writer.groups(ber),
    after: (ber) => writer.audit(ber, totals),
  });
}
