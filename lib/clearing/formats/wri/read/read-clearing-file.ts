import type { FileBody } from '@/lib/clearing/files/format';
import type { FileKind } from './kinds';
import { decodeText } from '@/lib/core/io/decode-text';
import { quietly, type Notes, type Reading } from '@/lib/core/io/reading';
import type { Source } from '@/lib/core/io/source';
import { countLines, nameKey } from '@/lib/core/io/text';
import { BrokenXml, find, XmlRecords, type XmlElement } from '@/lib/core/io/xml';
import type { BilledSession, FilePart, RejectedSession, Trailer } from '@/lib/clearing/files/documents';
import { CanonicalSessions } from './canonical-sessions';
import { InvalidField, noteUnknown } from './fields';
import { BodyReader } from './read-body';
import { readAnswerHeader, readChargeHeader } from './read-header';

/** Few enough to be collected while young: batches of 2,000 take more than twice as long. */
const BATCH_SIZE = 50;
/** Text this short at the end of a chunk may be the start of a canonical session, so it waits for the next chunk. */
const LONGEST_SESSION = 8192;
const LISTS = new Set(['sessions', 'chargesummaries', 'fileerrors', 'rejectedsessions']);

const isContainer = (key: string, depth: number): boolean => depth === 0 || (depth === 1 && LISTS.has(key));

/** Reads a clearing file as a stream of parts. XML that breaks before the header has been read is refused. */
export function readClearingFile(source: Source, kind: FileKind, reading: Reading): Required<FileBody> {
  let header: XmlElement | undefined;

  async function* readParts(): AsyncGenerator<FilePart> {
    header = await findHeader(source, reading);
    const { part, fault, places } = readHeader(header, kind, reading.notes);
    yield part;
    const body = new Body(kind, places, reading.notes);
    try {
      if (fault) throw fault;
      for await (const text of decodeText(source, reading)) {
        body.write(text, false);
        yield* body.take(BATCH_SIZE);
      }
      body.end();
      yield* body.take(1);
      if (body.trailer) yield { type: 'trailer', trailer: body.trailer };
    } catch (error) {
      // Everything before the fault is given, so that the parts do not depend on how the bytes arrived.
      yield* body.take(1);
      if (error instanceof InvalidField) yield { type: 'invalid', error: error.toFileError() };
      else if (error instanceof BrokenXml)
        yield { type: 'invalid', error: { code: 'INVALID_FIELD', detail: error.message } };
      else throw error;
    }
  }

  return { parts: readParts(), lineOf: (field) => (find(header, nameKey(field)) ?? header)?.line };
}

/** The header says how to read the rest, so it is looked for first. It nearly always stands at the top. */
async function findHeader(source: Source, reading: Reading): Promise<XmlElement | undefined> {
  const records = new XmlRecords(isContainer);
  const takeHeader = (): XmlElement | undefined => records.take().find((element) => element.key === 'header');
  try {
    for await (const text of decodeText(source, quietly(reading))) {
      records.write(text);
      const header = takeHeader();
      if (header) return header;
    }
    records.end();
    return undefined;
  } catch (error) {
    const header = takeHeader();
    if (header) return header;
    throw error;
  }
}

function readHeader(
  found: XmlElement | undefined,
  kind: FileKind,
  notes: Notes,
): { part: FilePart; fault?: InvalidField; places: number } {
  const missing = new InvalidField('Header', 1, 'is missing');
  if (kind === 'X3' || kind === 'X4' || kind === 'X5') {
    const { header, fault } = found ? readChargeHeader(found, notes) : { header: {}, fault: missing };
    return { part: { type: 'header', header }, fault, places: header.decimalPlaces ?? 6 };
  }
  const { header, fault } = found ? readAnswerHeader(found, notes) : { header: {}, fault: missing };
  return { part: { type: 'answerHeader', header }, fault, places: 6 };
}

class Body {
  trailer: Trailer | undefined;
  private readonly records = new XmlRecords(isContainer);
  private readonly reader: BodyReader;
  private readonly canonical: CanonicalSessions | undefined;
  private readonly sessions: BilledSession[] = [];
  private readonly rejects: RejectedSession[] = [];
  private readonly others: FilePart[] = [];
  private sawHeader = false;
  private rest = '';

  constructor(
    private readonly kind: FileKind,
    places: number,
    private readonly notes: Notes,
  ) {
    this.reader = new BodyReader(places, notes);
    this.canonical = kind === 'X5' || kind === 'X3' ? new CanonicalSessions(places) : undefined;
  }

  write(chunk: string, isLast: boolean): void {
    const { canonical, records } = this;
    if (!canonical) return this.parse(chunk);
    const text = this.rest + chunk;
    const recordEnd = /<\/(?:Session|Header)>/g;
    let at = 0;
    while (at < text.length) {
      if (records.isBetweenRecords) {
        const from = at;
        for (let session = canonical.read(text, at); session; session = canonical.read(text, at)) {
          this.sessions.push(session);
          at = canonical.end;
        }
        records.skipLines(countLines(text, from, at));
        if (!isLast && text.length - at < LONGEST_SESSION) break;
      }
      recordEnd.lastIndex = at;
      const end = recordEnd.test(text) ? recordEnd.lastIndex : text.length;
      this.parse(text.slice(at, end));
      at = end;
    }
    this.rest = text.slice(at);
  }

  end(): void {
    this.write('', true);
    const { line } = this.records;
    this.records.end();
    if (!this.trailer && this.kind !== 'X3' && this.kind !== 'Ack')
      throw new InvalidField('Trailer', line, 'is missing');
  }

  /** What has been read, with sessions and rejects only once there are that many. */
  take(atLeast: number): FilePart[] {
    const parts = this.others.splice(0);
    if (this.sessions.length >= atLeast) parts.push({ type: 'sessions', sessions: this.sessions.splice(0) });
    if (this.rejects.length >= atLeast) parts.push({ type: 'rejects', rejects: this.rejects.splice(0) });
    return parts;
  }

  private parse(text: string): void {
    try {
      this.records.write(text);
    } finally {
      // A faulty field before broken XML is the first fault, so it takes the place of that error.
      for (const element of this.records.take()) this.read(element);
    }
  }

  private read(element: XmlElement): void {
    const { kind, reader } = this;
    const { key, line } = element;
    const isReject = kind === 'X5R' || kind === 'X4R';
    if (key === 'session' && this.canonical) this.sessions.push(reader.session(element));
    else if (key === 'rejectedsession' && isReject) this.rejects.push(reader.reject(element));
    else if (key === 'fileerror' && isReject) this.others.push({ type: 'fileError', error: reader.fileError(element) });
    else if (key === 'chargesummary' && kind === 'X4')
      this.others.push({ type: 'summary', line: reader.summary(element) });
    else if (key === 'header') {
      if (this.sawHeader) throw new InvalidField('Header', line, 'stands twice in the file');
      this.sawHeader = true;
    } else if (key === 'trailer' && kind !== 'X3' && kind !== 'Ack') {
      if (this.trailer) throw new InvalidField('Trailer', line, 'stands twice in the file');
      this.trailer = reader.trailer(element, kind);
    } else if (key === 'rejectedsession' || key === 'fileerror') {
      // Ignoring it would turn a reject into an acceptance.
      throw new InvalidField(element.name, line, `has no place in an ${kind}`);
    } else noteUnknown(element, this.notes);
  }
}
