import { ATTRIBUTE_KEYS, STANDARD_KEYS, type Attributes } from '@/db/schema/session-fields';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { Refusal } from '@/lib/core/errors/refusal';
import type { BilledSession, ChargeHeader, FilePart } from '@/lib/clearing/files/documents';

const STATED_ATTRIBUTES = STANDARD_KEYS.filter((key) => ATTRIBUTE_KEYS.some((attribute) => attribute === key));

/** A record has no empty attribute. */
function attributesOf(session: BilledSession): Attributes {
  return Object.fromEntries(STATED_ATTRIBUTES.map((key) => [key, session[key] === '' ? undefined : session[key]]));
}

/** An X3's sessions as accounting. Its charges are not taken: we rate every session by the agreement. */
export async function* x3Records(parts: AsyncIterable<FilePart>): AsyncGenerator<AccountingRecord[]> {
  let header: Partial<ChargeHeader> = {};
  for await (const part of parts) {
    if (part.type === 'invalid') throw new Refusal(part.error.detail);
    if (part.type === 'header') header = part.header;
    if (part.type !== 'sessions') continue;
    if (header.isTest) throw new Refusal('This X3 is a test file, and test files never touch money.');
    yield part.sessions.map((session) => ({
      status: 'Summary',
      time: session.endTime,
      ...attributesOf(session),
      sessionId: session.sessionId,
      cui: session.subscriber || undefined,
      nasIdentifier: session.nas,
      nasAddress: session.nasIp,
      nspId: header.visitedNspId,
      napId: header.napId,
      gmtOffset: header.gmtOffset,
      duration: session.duration,
      activeTime: session.activeTime,
      upload: session.upload,
      download: session.download,
      terminationCause: session.terminationCause,
    }));
  }
}
