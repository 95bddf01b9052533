// What our sessions need in order to go out as calls.
import { sql, type SQL } from 'drizzle-orm';
import type { Db } from '@/db/client';
import type { ClearingFile } from '@/db/schema/clearing';
import { CALL_TYPE } from '@/lib/clearing/files/calls';
import type { BilledSession, ChargeHeader } from '@/lib/clearing/files/documents';
import type { Directory } from '@/lib/contracts/partners/directory';
import { DAY_SECONDS, epochOf, lastDay, startOfDay, type Day, type Epoch } from '@/lib/core/time/calendar';

const CHARGING_IDS = 2 ** 32 - 1;

/** Gives each session its call type, and a charging ID unless it has one. In place. */
export async function callCompleter(
  db: Db,
  { self }: Directory,
  partner: string,
): Promise<(session: BilledSession) => void> {
  const [{ sent }] = await db.execute<{ sent: string }>(sql`
    select coalesce(sum(sessions), 0)::text as sent from clearing_files where partner = ${partner} and flow = 'sent' and by_call`);
  // Each partner's calls have a gateway of their own, so counting them keeps an ID from coming twice.
  let last = Number(sent);
  return (session) => {
    last++;
    if (!/^\d{7,15}$/.test(session.imsi ?? '')) session.imsi = undefined;
    if (session.chargingId === undefined) {
      session.chargingId = String(((last - 1) % CHARGING_IDS) + 1);
      session.gateway = undefined;
    }
    const isOurGateway = session.gateway !== undefined && self.nasAddresses.includes(session.gateway);
    session.callType ??= !session.imsi
      ? CALL_TYPE.wifi
      : isOurGateway
        ? CALL_TYPE.visitedGateway
        : CALL_TYPE.homeGateway;
  };
}

/**
 * The partner books a file in the month in which it became available. So one that we write after its month has ended,
 * as for every month's last day, states that month's last second, and both sides book it alike.
 */
export function timesOfCalls(file: ClearingFile): Pick<ChargeHeader, 'cutOff' | 'availableAt'> {
  const lastSecondOf = (day: Day): Epoch => startOfDay(day) + DAY_SECONDS - 1;
  const availableAt = Math.min(epochOf(file.createdAt), lastSecondOf(lastDay(file.period!)));
  return { availableAt, cutOff: file.day ? lastSecondOf(file.day) : availableAt };
}

/** The number of the answer that returned that file whole. */
export async function fatalReturnOf(db: Db, file: ClearingFile): Promise<string | undefined> {
  const [answer] = await db.execute<{ number: string }>(sql`
    select right(name, 5) as number from file_returns r join clearing_files a on a.id = r.answer_id
    where r.file_id = ${file.id} and jsonb_path_exists(a.file_errors, '$[*] ? (@.code != "MISSING_SEQUENCE")')
    order by a.id desc limit 1`);
  return answer?.number;
}

/** Joins, as `returned.number`, the number of the answer that returned the call `b`. */
export const joinReturns = (file: ClearingFile): SQL => sql`left join (
  select unnest(record_numbers) as record_number, right(name, 5) as number
  from file_returns r join clearing_files a on a.id = r.answer_id where r.file_id = ${file.id}
) returned on returned.record_number = b.record_number`;
