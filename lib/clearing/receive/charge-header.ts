import type { ClearingFile } from '@/db/schema/clearing';
import type { ChargeHeader } from '@/lib/clearing/files/documents';
import { formatOf } from '@/lib/clearing/formats';
import type { NetworkTerms } from '@/lib/contracts/agreements/terms/contract';
import type { Directory } from '@/lib/contracts/partners/directory';
import { NO_ID } from '@/lib/contracts/partners/identifiers';
import { divide, type Decimal } from '@/lib/core/money/decimal';
import { epochOf, firstDay, type Day, type Period } from '@/lib/core/time/calendar';
import type { FileMoney } from '@/lib/usage/rating/pricing';

export interface HeaderTerms extends FileMoney {
  network: NetworkTerms;
  peg: { rate: Decimal; date: Day };
}

/** The header of a bill or summary that we write, in our name or the partner's, but for what its sessions decide. */
export function chargeHeaderFor(
  { self, operators }: Directory,
  file: Pick<ClearingFile, 'name' | 'partner' | 'flow' | 'createdAt' | 'isTest' | 'format'>,
  period: Period,
  { network, peg, fileCurrency, decimalPlaces }: HeaderTerms,
): ChargeHeader {
  const partner = operators.get(file.partner);
  if (!partner) throw new Error(`${file.partner} is not on record`);
  const [visited, home] = file.flow === 'sent' ? [self, partner] : [partner, self];
  const format = formatOf(file);
  const { sender = '', recipient = '' } = format.readName(file.name);
  return {
    fileName: file.name,
    sender,
    recipient,
    senderWrx: visited.wrx ?? '',
    recipientWrx: home.wrx ?? '',
    visitedNspId: visited.nspId ?? NO_ID,
    homeNspId: home.nspId ?? NO_ID,
    napId: visited.napIds[0] ?? visited.nspId ?? NO_ID,
    iotCurrency: network.iotCurrency,
    fileCurrency,
    exchangeRate: peg.rate,
    exchangeRateDate: peg.date,
    decimalPlaces,
    createdAt: epochOf(file.createdAt),
    settlementDate: firstDay(period),
    gmtOffset: visited.gmtOffsetSeconds,
    taxes: network.taxes.map((tax) =>
      tax.rateType === 'F' ? { ...tax, rate: divide(tax.rate, peg.rate, decimalPlaces) } : tax,
    ),
    isTest: file.isTest,
    isNotification: false,
    ...format.edition,
  };
}
