import type { FileRole } from '@/db/schema/words';
import type { StatedSession } from '@/lib/clearing/formats/table/read-partner-table';
import { sessionsOf } from '@/lib/usage/accounting/build-sessions';
import type { AccountingRecord } from '@/lib/usage/accounting/record';
import { setupSchema } from '@/lib/contracts/agreements/setup/setup-format';
import type { FilePart } from '@/lib/clearing/files/documents';
import { Refusal, validate } from '@/lib/core/errors/refusal';
import { startReading, type Notes } from '@/lib/core/io/reading';
import { collect } from '@/lib/core/io/source';
import { unpack } from '@/lib/core/io/unpack';
import { readUbl } from '@/lib/settlement/invoices/documents/read-ubl';
import { operatorSchema } from '@/lib/contracts/partners/operator';
import { byDate } from '@/lib/settlement/payments/read/group-entries';
import { isoTime } from '@/lib/core/time/calendar';
import { WorkbookFaults } from '@/lib/workflows/moving-in/faults';
import { SHEET_KEYS } from '@/lib/workflows/moving-in/sheets';
import { statedKind, type Content } from './identify/content';
import { optionsOf, sourceOf, type FileInput } from './file-input';
import { identify } from './identify/identify';
import { validateRow } from './identify/list-tables';

type Facts = Record<string, unknown>;

/** What a file holds. Amounts are decimal strings, counts are numbers and times are ISO 8601. */
export type Inspection = { kind: string; notes: string[] } & Facts;

/** A bill's sessions are counted in full, but only this many are listed. */
const MAX_LISTED = 100_000;
const TIME_KEYS = new Set([
  'createdAt',
  'originalCreatedAt',
  'earliestSession',
  'latestSession',
  'startTime',
  'endTime',
]);

/** Reads a file as an import would, with no database. Throws what the import would be refused for. */
export async function inspectFile(input: FileInput): Promise<Inspection> {
  const options = optionsOf(input);
  const { members, close } = await unpack(await sourceOf(input));
  try {
    const files: Inspection[] = [];
    for (const member of members) {
      try {
        const reading = startReading(options);
        const content = await identify(member, reading);
        const facts = await factsOf(content, reading.notes);
        files.push({ kind: statedKind(content), format: content.format, ...facts, notes: reading.notes.list() });
      } catch (error) {
        if (error instanceof WorkbookFaults) error.message = [error.message, ...error.faults].join('\n');
        if (error instanceof Refusal && members.length > 1) error.message = `${member.name}: ${error.message}`;
        throw error;
      }
    }
    if (files.length === 1) return files[0];
    return { kind: 'archive', files: files.map((file, index) => ({ name: members[index].name, ...file })), notes: [] };
  } finally {
    await close();
  }
}

async function factsOf(content: Content, notes: Notes): Promise<Facts> {
  switch (content.kind) {
    case 'accounting':
    case 'X3':
      return sessionFacts(await collect(content.read()));
    case 'bill-table':
    case 'own-records':
      return { sessions: (await content.sessions.read()).map(statedFacts) };
    case 'rates':
      return { rates: await content.read() };
    case 'setup': {
      const { format: _format, ...setup } = validate(setupSchema, await content.read());
      return setup;
    }
    case 'move-in': {
      const { rows, faults } = await content.read();
      faults.refuseIfAny();
      return Object.fromEntries(SHEET_KEYS.map((key) => [key, rows[key].map(({ line: _line, ...row }) => row)]));
    }
    case 'partners':
      return {
        partners: (await content.read()).map(({ partner, line }) => validateRow(operatorSchema, partner, line)),
      };
    case 'barred':
      return { barred: (await content.read()).map(({ line: _line, ...bar }) => bar) };
    case 'invoice':
      return { invoice: readUbl(await content.read()) };
    case 'statement': {
      const statements = await content.read();
      return {
        accounts: statements.map((statement) => statement.account).filter(Boolean),
        entries: statements.flatMap((statement) => statement.entries).sort(byDate),
        warnings: statements.flatMap((statement) => statement.warnings),
      };
    }
    default:
      return (
        content.clearing.byCall?.inspect(content.read().parts, notes) ??
        clearingFacts(content.kind, content.read().parts)
      );
  }
}

function statedFacts(session: StatedSession): Facts {
  const { multiSessionId, sessionId, username, subscriber, mac, nas, charge, tax } = session;
  return {
    ...{ multiSessionId, sessionId, username, endTime: isoTime(session.endTime), durationSeconds: session.duration },
    ...{ uploadBytes: session.upload, downloadBytes: session.download, charge, tax, subscriber, mac, nas },
  };
}

function sessionFacts(records: AccountingRecord[]): Facts {
  const sessions = sessionsOf(records).map((session) => ({
    multiSessionId: session.multiSessionId,
    sessionId: session.sessionId,
    username: session.username,
    open: session.state === 'open' || session.state === 'started',
    endTime: isoTime(session.endTime),
    durationSeconds: session.duration,
    uploadBytes: session.upload,
    downloadBytes: session.download,
    subscriber: session.subscriber,
    mac: session.mac,
    nas: session.nas,
    imsi: session.imsi,
    chargingId: session.chargingId,
    operatorName: session.records.findLast(({ operatorName }) => operatorName)?.operatorName,
    estimated: session.state === 'estimated',
    flags: session.flags,
  }));
  return { records: records.length, sessions };
}

function withIsoTimes(value: object | undefined): Facts | undefined {
  const shown = ([key, each]: [string, unknown]): [string, unknown] => [
    key,
    TIME_KEYS.has(key) && typeof each === 'number' ? isoTime(each) : each,
  ];
  return value && Object.fromEntries(Object.entries(value).map(shown));
}

async function clearingFacts(role: FileRole, parts: AsyncIterable<FilePart>): Promise<Facts> {
  const facts: Facts = {};
  const list = (key: string): unknown[] => (facts[key] ??= []) as unknown[];
  const listSome = <Item>(key: string, items: Item[], show: (item: Item) => unknown): void => {
    facts[`${key}InFile`] = Number(facts[`${key}InFile`] ?? 0) + items.length;
    list(key).push(...items.slice(0, MAX_LISTED - list(key).length).map(show));
  };
  for await (const part of parts) {
    if (part.type === 'invalid') throw new Refusal(part.error.detail);
    if ('header' in part) {
      facts.header = withIsoTimes(part.header);
      if (role === 'bill') listSome('sessions', [], String);
    } else if (part.type === 'sessions') listSome('sessions', part.sessions, withIsoTimes);
    else if (part.type === 'rejects') {
      listSome('rejects', part.rejects, (reject) => ({
        ...reject,
        session: withIsoTimes(reject.session),
        homeSession: withIsoTimes(reject.homeSession),
      }));
    } else if (part.type === 'summary') list('lines').push(part.line);
    else if (part.type === 'fileError') list('fileErrors').push(part.error);
    else if (part.type === 'trailer') facts.trailer = part.trailer;
  }
  return facts;
}
