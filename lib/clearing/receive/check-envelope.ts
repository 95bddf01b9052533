import type { ClearingFile } from '@/db/schema/clearing';
import type { ChargeRole } from '@/db/schema/words';
import type { FieldNames, Format } from '@/lib/clearing/files/format';
import { agreedFormat } from '@/lib/clearing/formats';
import { codesOf } from '@/lib/clearing/formats/addresses';
import { mayTestOn, termsInForce, termsOn, type Contract, type Terms } from '@/lib/contracts/agreements/terms/contract';
import { Refusal } from '@/lib/core/errors/refusal';
import { compare } from '@/lib/core/money/decimal';
import type { Directory } from '@/lib/contracts/partners/directory';
import {
  addMonths,
  eachDay,
  epochOf,
  firstDay,
  isoTime,
  lastDay,
  periodOf,
  type Period,
} from '@/lib/core/time/calendar';
import type { ChargeHeader, FileError, FileErrorCode, Trailer } from '@/lib/clearing/files/documents';
import { monthName } from '@/lib/core/time/names';

// The checks that reject a whole bill or summary. A field that could not be read passes here, and fails as INVALID_FIELD.

type Header = Partial<ChargeHeader>;

const differs = <Value>(stated: Value | undefined, agreed: Value): boolean => stated !== undefined && stated !== agreed;

function firstProblem(code: FileErrorCode, problems: (string | false)[]): FileError | undefined {
  const detail = problems.find(Boolean);
  return detail ? { code, detail } : undefined;
}

export function checkName(format: Format, name: string, role: ChargeRole, header: Header): FileError | undefined {
  return firstProblem('INVALID_NAME', [format.findNameFault(name, role, header) ?? false]);
}

export function checkParties(
  format: Format,
  { self, operators }: Directory,
  sender: string,
  header: Header,
): FileError | undefined {
  const partner = operators.get(sender);
  if (!partner) return { code: 'INVALID_SENDER_RECEIVER', detail: `${sender} is not a partner of ${self.wriCode}.` };
  const ours = codesOf(format, self);
  const onRecord = (what: string, stated: string | undefined, agreed: string | undefined): string | false =>
    agreed !== undefined &&
    differs(stated, agreed) &&
    `The ${what} is ${stated || 'empty'}, but ${agreed || 'none'} is on record.`;
  return firstProblem('INVALID_SENDER_RECEIVER', [
    !ours.includes(header.recipient ?? ours[0]) &&
      `The file is for ${header.recipient}, but this is ${ours.join(', ')}.`,
    onRecord('sending exchange', header.senderWrx, partner.wrx ?? ''),
    onRecord('receiving exchange', header.recipientWrx, self.wrx ?? ''),
    onRecord('visited NSP ID', header.visitedNspId, partner.nspId),
    onRecord('home NSP ID', header.homeNspId, self.nspId),
  ]);
}

/** The terms under which our subscribers could roam on the sender's network in that period. */
export function agreedTerms(contract: Contract | undefined, period: Period, isTest: boolean): Terms | undefined {
  if (!contract) return undefined;
  if (!isTest)
    return eachDay(firstDay(period), lastDay(period))
      .map((day) => termsInForce(contract, 'outbound', day))
      .find(Boolean);
  const terms = termsOn(contract, 'outbound', lastDay(period)) ?? contract.versions.outbound[0];
  return mayTestOn(contract, firstDay(period)) && terms?.outbound ? terms : undefined;
}

export function checkAgreement(contract: Contract | undefined, header: Header): FileError | undefined {
  if (!header.settlementDate) return undefined;
  const period = periodOf(header.settlementDate);
  if (agreedTerms(contract, period, header.isTest ?? false)) return undefined;
  const detail = `No ${header.isTest ? 'signed' : 'commercial'} agreement lets our subscribers roam on your network in ${period}.`;
  return { code: 'AGREEMENT_NOT_FOUND', detail };
}

/** Calls and sessions have other IDs, so a bill in the wrong format could have the same usage paid twice. */
export function refuseOtherFormat(format: Format, contract: Contract | undefined, header: Header): void {
  const period = header.settlementDate && periodOf(header.settlementDate);
  if (!period || header.isTest || !agreedTerms(contract, period, false)) return;
  const agreed = agreedFormat(contract, 'outbound', period);
  // The calls of a month's last day become available in the next.
  if (
    format.byCall === agreed.byCall ||
    (format.byCall && format === agreedFormat(contract, 'outbound', addMonths(period, -1)))
  )
    return;
  throw new Refusal(
    `The agreement has ${contract!.partner} bill ${monthName(period)} by ${agreed.kinds.bill}, not by ${format.kinds.bill}. ` +
      'Send that, or amend the agreement’s “Files” and bring this again.',
  );
}

/** A draft has accepted nothing yet, and whether a revision is taken must not give its verdicts away. */
export function isFullyAccepted({ answerState, rejectedSessions, fileErrors, consent }: ClearingFile): boolean {
  const isAgreed = consent === null || consent === 'accepted';
  return answerState === 'released' && rejectedSessions === 0 && fileErrors.length === 0 && isAgreed;
}

/** `held` is every earlier file with this number, oldest first. */
export function checkSequence(
  format: Format,
  number: number,
  header: Header,
  held: ClearingFile[],
  cameBeforeMove: boolean,
): FileError | undefined {
  const standing = held.findLast((file) => file.status === 'taken' || file.status === 'waiting');
  const accepted = standing !== undefined && isFullyAccepted(standing);
  const latest = Math.max(
    ...held.filter((file) => file.fileErrors[0]?.code !== 'INVALID_SEQUENCE').map((file) => epochOf(file.createdAt)),
  );
  return firstProblem('INVALID_SEQUENCE', [
    number === 0 && `Sequence numbers start at ${'1'.padStart(String(format.lastNumber).length, '0')}.`,
    cameBeforeMove && 'The file with this number came to our earlier system.',
    accepted && 'The file with this number was fully accepted before.',
    // A corrected file may keep its times, since it names the answer that returned it.
    (header.returnedIn === undefined || standing !== undefined) &&
      header.createdAt !== undefined &&
      header.createdAt <= latest &&
      `A revision must be created later than the one we hold, of ${isoTime(latest)}.`,
  ]);
}

/** The terms whose currency the file may be in: the period's, or the last month's if every session started then. */
export function termsForCurrency(
  contract: Contract,
  agreed: Terms,
  role: ChargeRole,
  header: ChargeHeader,
  latestStart: string | undefined,
): Terms | undefined {
  if (header.fileCurrency === agreed.fileCurrency) return agreed;
  const period = periodOf(header.settlementDate);
  const startedEarlier = latestStart !== undefined && latestStart < firstDay(period);
  const earlier = termsOn(contract, 'outbound', startedEarlier ? latestStart : lastDay(addMonths(period, -1)));
  return (startedEarlier || role === 'summary') && earlier?.fileCurrency === header.fileCurrency ? earlier : undefined;
}

const TOTALS = ['records', 'activeTime', 'upload', 'download', 'charges', 'taxes'] as const;

export function checkTotals(stated: Trailer, summed: Partial<Trailer>, names: FieldNames): FileError | undefined {
  for (const key of TOTALS) {
    const field = names[key];
    if (field && summed[key] !== undefined && compare(String(stated[key] ?? 0), String(summed[key])) !== 0) {
      return {
        code: 'TOTALS_MISMATCH',
        field,
        detail: `${field} is ${stated[key]}, but the records add up to ${summed[key]}.`,
      };
    }
  }
  return undefined;
}
