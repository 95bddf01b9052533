import type { Unit } from '@/lib/contracts/agreements/terms/contract';
import type { Epoch } from '@/lib/core/time/calendar';
import type { ChargeLine, TaxLine } from '@/lib/usage/rating/rate-session';
import { callId, UNRATED_TAX, unratedLine } from '../../../files/calls';
import type { BilledSession } from '../../../files/documents';
import type { Element } from '../ber/element';
import { ERROR, EVENT_TAGS, labelOf, TAG, WHOLE_CHARGE } from '../names/tags';
import {
  amountOf,
  countOf,
  digitsOf,
  lacks,
  leniently,
  localTimeOf,
  nameIn,
  need,
  optionalCount,
  TapFault,
  textOf,
} from './values';

/** What the groups before the events say about them all. */
export interface Batch {
  sender: string;
  number: number;
  places: number;
  /** For an event that states no time of its own. */
  availableAt: Epoch;
  /** Seconds ahead of GMT. Undefined for a code that the file does not list. */
  offsetOf: (code: number) => number | undefined;
  gatewayOf: (codes: Element | undefined) => string | undefined;
}

export interface TapEvent extends BilledSession {
  /** A Wi-Fi call has only its home network's MCC and MNC here. */
  statedImsi: string | undefined;
}

/** In units of the file's last place. */
export interface Money {
  charge: number;
  tax: number;
  refunded: number;
}

/** Adds up all that an event of any type charges. A refund is no part of that, nor of the file's totals. */
export function moneyIn(element: Element, money: Money = { charge: 0, tax: 0, refunded: 0 }): Money {
  const { tag, parent, children } = element;
  if (tag === TAG.contentService && element.child(TAG.refund)) {
    for (const child of children!) {
      const { charge, tax } = moneyIn(child);
      money.refunded += charge + tax;
    }
  } else if (tag === TAG.tax) money.tax += countOf(element);
  else if (tag === TAG.camelFee || (tag === TAG.charge && isAddedUp(parent!))) money.charge += countOf(element);
  else for (const child of children ?? []) moneyIn(child, money);
  return money;
}

/** A message states its one charge by itself, with no type. */
export const isAddedUp = (holder: Element): boolean =>
  holder.tag === TAG.chargeDetail
    ? textOf(need(holder, TAG.chargeType)) === WHOLE_CHARGE
    : holder.tag === TAG.messaging;

/** An item that we do not know is skipped, unless money is in it. */
export const isEvent = (item: Element): boolean =>
  EVENT_TAGS.has(item.tag) || (item.search(TAG.charge) ?? item.search(TAG.camelFee)) !== undefined;

const LONGEST_SECONDS = 2 ** 31 - 1;
const UNITS: Record<string, Unit | undefined> = { X: 'B3', W: 'B1', V: 'B2', D: 'S0' };

export function readEvent(event: Element, record: number, batch: Batch): TapEvent {
  return event.tag === TAG.dataCall ? readCall(event, batch) : readUnrated(event, record, batch);
}

function startOf(time: Element, batch: Batch): Epoch {
  const code = need(time, TAG.offsetCode);
  const offset = batch.offsetOf(countOf(code));
  if (offset === undefined)
    throw new TapFault(code, ERROR.mismatch, `is ${countOf(code)}, which the file does not list`);
  return localTimeOf(time) - offset;
}

/** Some systems leave out the byte that keeps a number above 2^31 positive. */
function chargingIdOf(element: Element): string {
  const { bytes, from, to, isGroup } = element;
  return String(!isGroup && to - from === 4 ? bytes.readUInt32BE(from) : countOf(element));
}

function readCall(call: Element, batch: Batch): TapEvent {
  const { places } = batch;
  const basics = need(call, TAG.basics);
  const usage = need(call, TAG.usage);
  const party = need(basics, TAG.party);
  const sim = party.child(TAG.subscriber)?.child(TAG.sim);
  const username = nameIn(party.child(TAG.nai)) ?? '';
  const [imsiItem, msisdn] = [sim?.child(TAG.imsi), sim?.child(TAG.msisdn)];
  if (!imsiItem && !username) throw lacks(sim ?? party, TAG.imsi);
  const statedImsi = imsiItem && digitsOf(imsiItem);
  if (statedImsi !== undefined && !/^\d{0,16}$/.test(statedImsi))
    throw new TapFault(imsiItem!, ERROR.syntax, 'is not up to 16 digits');
  const imsi = statedImsi && (statedImsi.length > 6 || !username) ? statedImsi : undefined;
  const subscriber = imsi ?? username;
  const startTime = startOf(need(basics, TAG.start), batch);
  const duration = countOf(need(basics, TAG.duration), LONGEST_SECONDS);
  const chargingId = chargingIdOf(need(basics, TAG.chargingId));
  const location = call.child(TAG.location);
  const geography = location?.child(TAG.geography);
  const gateway = batch.gatewayOf(location?.child(TAG.networkLocation)?.child(TAG.entityCodes));

  const charges: ChargeLine[] = [];
  const taxes: TaxLine[] = [];
  let [total, levels] = [0, undefined as Element | undefined];
  for (const group of need(usage, TAG.chargeGroups).all(TAG.chargeGroup)) {
    levels ??= group.child(TAG.callType);
    const unit = UNITS[textOf(need(group, TAG.chargedItem))];
    for (const detail of need(group, TAG.chargeDetails).all(TAG.chargeDetail)) {
      if (!isAddedUp(detail)) continue;
      const charge = countOf(need(detail, TAG.charge));
      const chargeableUsage = optionalCount(detail.child(TAG.chargeableUnits)) ?? (unit ? 0 : 1);
      total += charge;
      charges.push({
        chargeType: !unit ? 'Session' : unit === 'S0' ? 'Time' : 'Volume',
        unit,
        chargeableUsage,
        chargedUsage: optionalCount(detail.child(TAG.chargedUnits)) ?? chargeableUsage,
        charge: amountOf(charge, places),
      });
    }
    for (const line of group.child(TAG.taxes)?.all(TAG.taxLine) ?? [])
      taxes.push({
        id: String(countOf(need(line, TAG.taxCode))),
        value: amountOf(countOf(need(line, TAG.tax)), places),
      });
  }
  if (charges.length === 0) throw lacks(usage, TAG.charge);
  const camel = call.child(TAG.camel);
  const fee = camel && moneyIn(camel);
  if (fee?.charge) charges.push(unratedLine(amountOf(fee.charge, places)));
  if (fee?.tax) taxes.push({ id: UNRATED_TAX, value: amountOf(fee.tax, places) });

  const level3 = optionalCount(levels?.child(TAG.level3)) ?? 0;
  const level1 = levels?.child(TAG.level1);
  return {
    multiSessionId: callId({ sender: batch.sender, subscriber, chargingId, startTime, duration, level3 }),
    sessionId: chargingId,
    subscriber,
    username,
    mac: msisdn ? digitsOf(msisdn).slice(0, 20) : '',
    nas: gateway,
    location: nameIn(geography?.child(TAG.place) ?? geography?.child(TAG.servingNetwork)),
    startTime,
    endTime: startTime + duration,
    duration,
    activeTime: duration,
    upload: countOf(need(usage, TAG.outgoing)),
    download: countOf(need(usage, TAG.incoming)),
    accessPoint: nameIn(basics.child(TAG.destination)?.child(TAG.apn)),
    imsi,
    statedImsi,
    chargingId,
    callType: level1 && countOf(level1, LONGEST_SECONDS),
    returnedIn: nameIn(basics.child(TAG.rapSequence)),
    charges,
    taxableAmount: amountOf(total + (fee?.charge ?? 0), places),
    taxes,
  };
}

export function kindOf(event: Element): string {
  const isText =
    (event.tag === TAG.callMade || event.tag === TAG.callReceived) &&
    /^2[012]$/.test(nameIn(event.search(TAG.teleservice)) ?? '');
  if (isText) return event.tag === TAG.callMade ? 'SMS sent' : 'SMS received';
  return EVENT_TAGS.has(event.tag) ? labelOf(event.tag) : 'Other event';
}

/** Only its money must be sound. The rest is read as far as it can be. */
function readUnrated(event: Element, record: number, batch: Batch): TapEvent {
  const { charge, tax } = moneyIn(event);
  const amount = amountOf(charge, batch.places);
  const time = event.search(TAG.start) ?? event.search(TAG.localTime)?.parent;
  const startTime = (time && leniently(() => startOf(time, batch))) ?? batch.availableAt;
  const [seconds, imsiItem] = [event.search(TAG.duration), event.search(TAG.imsi)];
  const duration = (seconds && leniently(() => countOf(seconds, LONGEST_SECONDS))) ?? 0;
  const imsi = (imsiItem && digitsOf(imsiItem).slice(0, 16)) || undefined;
  return {
    multiSessionId: `E${batch.number}-${record}-${startTime.toString(36)}`.toUpperCase(),
    sessionId: '',
    subscriber: imsi ?? '',
    username: '',
    mac: '',
    startTime,
    endTime: startTime + duration,
    duration,
    activeTime: duration,
    upload: 0,
    download: 0,
    imsi,
    statedImsi: imsi,
    event: kindOf(event),
    charges: [unratedLine(amount)],
    taxableAmount: amount,
    taxes: tax > 0 ? [{ id: UNRATED_TAX, value: amountOf(tax, batch.places) }] : [],
  };
}
