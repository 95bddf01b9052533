import type { Tax } from '@/lib/contracts/agreements/terms/contract';
import { Refusal } from '@/lib/core/errors/refusal';
import { add, divide } from '@/lib/core/money/decimal';
import { dayOfEpoch, firstDay, periodOf } from '@/lib/core/time/calendar';
import type { ChargeHeader } from '../../../files/documents';
import type { Element } from '../ber/element';
import { nameFrom } from '../names/file-name';
import { ERROR, GATEWAY_TYPE, TAG, TAX_TYPE_CODES } from '../names/tags';
import type { Batch } from './read-event';
import {
  bigIntegerOf,
  codeOf,
  countOf,
  leniently,
  matching,
  nameIn,
  need,
  numberOf,
  offsetOf,
  optionalCount,
  TapFault,
  timeOf,
} from './values';

/** Of a file that charges nothing, and so need not state them. */
export const USUAL_PLACES = 3;

export function currencyOf(element: Element | undefined): string {
  const code = element ? matching(element, /^[A-Z]{3}$/, 'a currency of three letters') : 'SDR';
  return code === 'SDR' ? 'XDR' : code;
}

export const isTestIn = (group: Element): boolean => nameIn(group.child(TAG.test))?.toUpperCase() === 'T';

function refuseOtherRelease(control: Element): void {
  const [version, release] = [TAG.version, TAG.release].map((tag) =>
    leniently(() => optionalCount(control.child(tag))),
  );
  if (version === undefined || release === undefined || (version === 3 && (release === 11 || release === 12))) return;
  throw new Refusal(
    `This is TAP ${version}.${release}. Only releases 3.11 and 3.12 are read: ask the sender for one of those.`,
  );
}

export interface Groups {
  /** With the fields that could be read. */
  header: Partial<ChargeHeader>;
  batch: Batch;
  fault: TapFault | undefined;
}

/** `root` holds the groups that come before the events. */
export function readGroups(root: Element): Groups {
  let fault: TapFault | undefined;
  const read = <Value>(field: () => Value): Value | undefined => {
    try {
      return field();
    } catch (error) {
      if (!(error instanceof TapFault)) throw error;
      fault ??= error;
      return undefined;
    }
  };
  const isNotification = root.tag === TAG.notification;
  const control = (isNotification ? root : read(() => need(root, TAG.control))) ?? root;
  refuseOtherRelease(control);
  const field = <Value>(tag: number, as: (element: Element) => Value): Value | undefined =>
    read(() => as(need(control, tag)));

  const isTest = isTestIn(control);
  const [sender, recipient] = [field(TAG.sender, codeOf), field(TAG.recipient, codeOf)];
  const number = field(TAG.sequence, numberOf);
  const created = control.child(TAG.created) && field(TAG.created, timeOf);
  const [cutOff, availableAt] = [field(TAG.cutOff, timeOf), field(TAG.available, timeOf)];
  const accounting = root.child(TAG.accounting);
  const header: Partial<ChargeHeader> = {
    fileName:
      sender && recipient && number !== undefined
        ? nameFrom({ role: 'bill', isTest, sender, recipient }, number)
        : undefined,
    ...{ sender, recipient, isTest, isNotification, cutOff, availableAt },
    createdAt: availableAt && Math.max(availableAt, created ?? 0),
    settlementDate: availableAt === undefined ? undefined : firstDay(periodOf(dayOfEpoch(availableAt))),
    version: field(TAG.version, countOf)?.toString(),
    release: field(TAG.release, countOf)?.toString(),
    returnedIn: nameIn(control.child(TAG.rapSequence)),
    ...(accounting && read(() => readAccounting(accounting))),
  };
  const network = read(() => readNetwork(root.child(TAG.network))) ?? readNetwork(undefined);
  const batch = { sender: sender ?? '', number: number ?? 0, availableAt: availableAt ?? 0, ...network };
  return { header, fault, batch: { ...batch, places: header.decimalPlaces ?? USUAL_PLACES } };
}

function readAccounting(accounting: Element): Partial<ChargeHeader> {
  const conversion = accounting.child(TAG.conversions)?.child(TAG.conversion);
  return {
    iotCurrency: currencyOf(need(accounting, TAG.localCurrency)),
    fileCurrency: currencyOf(accounting.child(TAG.currency)),
    exchangeRate: conversion && rateOf(conversion),
    decimalPlaces: countOf(need(accounting, TAG.places), 6),
    taxes: accounting.child(TAG.taxations)?.all(TAG.taxation).slice(0, 100).flatMap(percentageOf) ?? [],
  };
}

function rateOf(conversion: Element): string {
  const element = need(conversion, TAG.rate);
  const [rate, places] = [bigIntegerOf(element), countOf(need(conversion, TAG.ratePlaces), 18)];
  if (rate < 0n) throw new TapFault(element, ERROR.range, 'is below zero');
  return divide(String(rate), `1${'0'.repeat(places)}`, places);
}

/** A rate has five implied places. A tax without one is a fixed amount, which the file does not state here. */
function percentageOf(taxation: Element): Tax[] {
  const rate = nameIn(taxation.child(TAG.taxRate));
  if (!rate || !/^\d{1,9}$/.test(rate)) return [];
  const code = nameIn(taxation.child(TAG.taxType));
  const [type = 'National'] = Object.entries(TAX_TYPE_CODES).find(([, each]) => each === code) ?? [];
  const id = String(countOf(need(taxation, TAG.taxCode)));
  return [{ id, type: type as Tax['type'], rateType: 'V', rate: add(divide(rate, '100000', 5)) }];
}

function readNetwork(network: Element | undefined): Pick<Batch, 'offsetOf' | 'gatewayOf'> {
  const entries = (list: number, entry: number): Element[] => network?.child(list)?.all(entry) ?? [];
  const offsets = new Map(
    entries(TAG.offsets, TAG.offsetEntry).map((entry) => [
      countOf(need(entry, TAG.offsetCode)),
      offsetOf(need(entry, TAG.offset)),
    ]),
  );
  const gateways = new Map(
    entries(TAG.entities, TAG.entity)
      .filter((entity) => Object.values(GATEWAY_TYPE).includes(optionalCount(entity.child(TAG.entityType)) ?? 0))
      .map((entity) => [countOf(need(entity, TAG.entityCode)), nameIn(entity.child(TAG.entityAddress))]),
  );
  return {
    offsetOf: (code) => offsets.get(code),
    gatewayOf(codes) {
      for (const code of codes?.children ?? []) {
        const gateway = code.tag === TAG.entityCode && gateways.get(countOf(code));
        if (gateway) return gateway;
      }
      return undefined;
    },
  };
}
