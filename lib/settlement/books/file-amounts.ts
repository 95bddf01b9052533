import { sql, type Column, type SQL } from 'drizzle-orm';
import { clearingFiles as files } from '@/db/schema/clearing';
import type { Actor } from '@/lib/core/auth/actor';

/** What a daily file counts for in netting, as SQL on its row. */
export type FileAmounts = Record<
  'sessions' | 'bytes' | 'charges' | 'unrated' | 'taxes' | 'disputedSessions' | 'disputed',
  SQL
>;

/** As the books stand. A close freezes these. */
export const BOOKED: FileAmounts = {
  sessions: sql`${files.owedSessions}`,
  bytes: sql`(${files.owedUpload} + ${files.owedDownload})`,
  charges: sql`${files.owedCharges}`,
  unrated: sql`${files.owedUnrated}`,
  taxes: sql`${files.owedTaxes}`,
  disputedSessions: sql`${files.disputedSessions}`,
  disputed: sql`${files.disputedAmount}`,
};

/** Our live position also leaves out the disputes that a draft answer will end. */
const OURS: FileAmounts = {
  ...BOOKED,
  disputedSessions: sql`(${files.disputedSessions} - ${files.correctingSessions})`,
  disputed: sql`(${files.disputedAmount} - ${files.correctingAmount})`,
};

export const IS_DRAFT = sql<boolean>`(${files.answerState} is not distinct from 'draft')`;

/** A revision repeats what was upheld or settled in the file that it replaces, and that counts there. */
function asBilled(billed: SQL | Column, ofSession: SQL): SQL {
  return sql`case when ${files.status} not in ('taken', 'waiting') or ${files.replacedBy} is not null then 0
    when ${files.revision} = 1 then ${billed}
    else ${billed} - (select coalesce(sum(${ofSession}), 0) from differences d
      where d.file_id = clearing_files.id and d.outcome = 'carried') end`;
}

const BILLED_UNRATED = sql`coalesce((jsonb_path_query_first(${files.chargeLines}, '$[*] ? (@.chargeType == "Unrated")') ->> 'charge')::numeric, 0)`;

const unlessDraft = (booked: SQL, draft: SQL): SQL => sql`(case when ${IS_DRAFT} then ${draft} else ${booked} end)`;

/** On the partner's side an unanswered bill counts as billed, so that no figure tells of a draft verdict. */
const PARTNERS: FileAmounts = {
  sessions: unlessDraft(BOOKED.sessions, asBilled(files.sessions, sql`1`)),
  bytes: unlessDraft(BOOKED.bytes, asBilled(sql`(${files.upload} + ${files.download})`, sql`d.upload + d.download`)),
  charges: unlessDraft(BOOKED.charges, asBilled(files.charges, sql`d.charge`)),
  unrated: unlessDraft(BOOKED.unrated, asBilled(BILLED_UNRATED, sql`0`)),
  taxes: unlessDraft(BOOKED.taxes, asBilled(files.taxes, sql`d.tax`)),
  disputedSessions: unlessDraft(BOOKED.disputedSessions, sql`0`),
  disputed: unlessDraft(BOOKED.disputed, sql`0`),
};

export function amountsFor(actor: Actor): FileAmounts {
  return actor.role === 'partner' ? PARTNERS : OURS;
}

export const showsDrafts = (amounts: FileAmounts): boolean => amounts !== PARTNERS;

/** A file rejected whole may state any currency; it must not give its sender a row. */
export function counts({ sessions, disputedSessions, charges }: FileAmounts): SQL {
  return sql`(${sessions} > 0 or ${disputedSessions} > 0 or ${charges} <> 0)`;
}
