import { eq } from 'drizzle-orm';
import type { Db } from '@/db/client';
import { billedSessions, type ClearingFile } from '@/db/schema/clearing';
import { toBilledSession } from '@/lib/clearing/files/billed-rows';
import type { AnswerHeader, BilledSession, ChargeHeader, RejectedSession } from '@/lib/clearing/files/documents';
import { ackXml, rejectXml, x5Xml } from '@/lib/clearing/formats/wri/write-xml';
import type { RatingBasis } from '@/lib/usage/rating/rate-session';
import { epochOf, firstDay, type Day, type Epoch, type Period } from '@/lib/core/time/calendar';
import { DEMO_SELF, napIdOf, SELF, type DemoPartner } from './cast';

// The files that the demo's partners would send.

export interface PartnerFile {
  name: string;
  bytes: Buffer;
}

export interface X5Plan {
  partner: DemoPartner;
  name: string;
  period: Period;
  createdAt: Epoch;
  stated: RatingBasis;
  rateDate: Day;
  sessions: BilledSession[];
  brokenTrailer?: boolean;
}

export function nameOf(prefix: string, partner: string, number: number): string {
  return `${prefix}_${partner}${DEMO_SELF}_${String(number).padStart(6, '0')}`;
}

async function textOf(parts: AsyncIterable<string | Buffer> | string): Promise<string> {
  if (typeof parts === 'string') return parts;
  let text = '';
  for await (const part of parts) text += part;
  return text;
}

export async function partnerX5(plan: X5Plan): Promise<PartnerFile> {
  const { partner, name, stated, sessions } = plan;
  const ends = sessions.map(({ endTime }) => endTime);
  const header: ChargeHeader = {
    fileName: name,
    sender: partner.wriCode,
    recipient: DEMO_SELF,
    senderWrx: partner.wrx ?? '',
    recipientWrx: '',
    visitedNspId: partner.nspId,
    homeNspId: SELF.nspId,
    napId: napIdOf(partner),
    iotCurrency: partner.outbound?.iotCurrency ?? partner.fileCurrency,
    fileCurrency: partner.fileCurrency,
    exchangeRate: stated.exchangeRate,
    exchangeRateDate: plan.rateDate,
    decimalPlaces: partner.decimalPlaces,
    createdAt: plan.createdAt,
    settlementDate: firstDay(plan.period),
    ...(ends.length > 0 && { earliestSession: Math.min(...ends), latestSession: Math.max(...ends) }),
    gmtOffset: partner.gmtOffsetHours * 3600,
    taxes: stated.network.taxes,
    isTest: false,
    isNotification: sessions.length === 0,
    release: '1.0',
    version: '2',
  };
  const xml = await textOf(x5Xml(header, [sessions]));
  const text = plan.brokenTrailer ? xml.replace('<TotalRecordsTransmitted>', '$&1') : xml;
  return { name, bytes: Buffer.from(text) };
}

export async function sessionsSentIn(db: Db, file: ClearingFile): Promise<BilledSession[]> {
  const rows = await db
    .select()
    .from(billedSessions)
    .where(eq(billedSessions.fileId, file.id))
    .orderBy(billedSessions.recordNumber);
  return rows.map(toBilledSession);
}

export async function partnerAnswer(
  file: ClearingFile,
  name: string,
  createdAt: Epoch,
  rejects: RejectedSession[],
): Promise<PartnerFile> {
  const header: AnswerHeader = {
    fileName: name,
    sender: file.partner,
    recipient: DEMO_SELF,
    createdAt,
    originalFileName: file.name,
    originalCreatedAt: epochOf(file.createdAt),
    isTest: false,
  };
  const xml = rejects.length > 0 ? rejectXml(header, [], [rejects], file.decimalPlaces ?? 2) : ackXml(header);
  return { name, bytes: Buffer.from(await textOf(xml)) };
}
