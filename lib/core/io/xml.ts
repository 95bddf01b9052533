import { SaxesParser } from 'saxes';
import { Refusal } from '@/lib/core/errors/refusal';
import { decodeText, readWholeText } from './decode-text';
import { LIMITS } from './limits';
import type { Reading } from './reading';
import type { Source } from './source';
import { countLines, nameKey, printable, remember } from './text';

export interface XmlElement {
  /** As written, without its prefix. */
  name: string;
  /** The name in lower case, without hyphens and underscores. */
  key: string;
  line: number;
  attributes: Record<string, string>;
  text: string;
  children: XmlElement[];
}

export class BrokenXml extends Refusal {
  override name = 'BrokenXml';
}

/** Says whether an element only holds records. Whatever else stands in such an element is a record. */
export type IsContainer = (key: string, depth: number) => boolean;

const namesOf = remember((tag) => {
  const name = tag.slice(tag.indexOf(':') + 1);
  return { name, key: nameKey(name) };
});

/** Turns a stream of XML into one small tree for each record, within the limits. Namespaces do not matter. */
export class XmlRecords {
  private readonly parser = new SaxesParser({ xmlns: false, forceXMLVersion: true, defaultXMLVersion: '1.0' });
  private readonly open: XmlElement[] = [];
  private ready: XmlElement[] = [];
  private containers = 0;
  private elements = 0;
  private written = 0;
  private lastTagAt = 0;
  private recordAt = 0;
  private lastRecordAt = -1;

  constructor(
    isContainer: IsContainer,
    private readonly maxText: number = LIMITS.fieldCharacters,
  ) {
    const { parser, open } = this;
    parser.on('doctype', () => {
      throw new Refusal('The file has a DTD (<!DOCTYPE>), which is never read. Remove it.');
    });
    parser.on('error', (error) => {
      const cause = printable(error.message.replace(/^\d+:\d+: |\.$/g, '').slice(0, 120));
      const hint = /^unclosed|^unexpected end/.test(cause) ? ' The file may have been cut short.' : '';
      throw new BrokenXml(`The XML is broken at line ${parser.line}: ${cause}.${hint}`);
    });
    parser.on('opentag', (tag) => {
      this.lastTagAt = parser.position;
      const depth = this.containers + open.length;
      if (depth >= LIMITS.xmlDepth) throw this.overLimit(`elements are nested more than ${LIMITS.xmlDepth} deep`);
      const { name, key } = namesOf(tag.name);
      if (open.length === 0) {
        if (isContainer(key, depth)) return void this.containers++;
        this.elements = 0;
        this.recordAt = parser.position;
      }
      if (++this.elements > LIMITS.xmlElementsPerRecord) {
        throw this.overLimit(`one record has more than ${LIMITS.xmlElementsPerRecord} elements`);
      }
      const element = { name, key, line: parser.line, attributes: tag.attributes, text: '', children: [] };
      open[open.length - 1]?.children.push(element);
      open.push(element);
    });
    const addText = (text: string): void => {
      const element = open[open.length - 1];
      if (!element || element.children.length > 0) return;
      if ((element.text += text).length > maxText) throw this.overLimit(`a field is longer than ${maxText} characters`);
    };
    parser.on('text', addText);
    parser.on('cdata', addText);
    parser.on('closetag', () => {
      this.lastTagAt = parser.position;
      const element = open.pop();
      if (!element) this.containers--;
      else if (open.length === 0) {
        this.ready.push(element);
        this.lastRecordAt = parser.position;
      }
    });
  }

  get line(): number {
    return this.parser.line;
  }

  /** True when the last character written closed a record, so that the parser is in no comment, tag or text. */
  get isBetweenRecords(): boolean {
    return this.lastRecordAt === this.written && this.containers > 0;
  }

  write(chunk: string): void {
    let text = chunk;
    if (this.written === 0) {
      // Empty lines before the declaration are common, and not well-formed.
      text = chunk.trimStart();
      this.skipLines(countLines(chunk, 0, chunk.length - text.length));
    }
    this.written += text.length;
    this.parser.write(text);
    if (this.written - this.lastTagAt > Math.max(this.maxText, LIMITS.lineCharacters)) {
      throw this.overLimit(`a field is longer than ${this.maxText} characters`);
    }
    if (this.open.length > 0 && this.written - this.recordAt > LIMITS.xmlRecordCharacters) {
      throw this.overLimit(`one record is longer than ${LIMITS.xmlRecordCharacters} characters`);
    }
  }

  /** Accounts for text that the caller read by itself. */
  skipLines(count: number): void {
    this.parser.line += count;
  }

  end(): void {
    this.parser.close();
  }

  /** The records completed since the last call. */
  take(): XmlElement[] {
    const { ready } = this;
    this.ready = [];
    return ready;
  }

  private overLimit(cause: string): Refusal {
    return new Refusal(`Line ${this.parser.line}: ${cause}, which is the limit.`);
  }
}

export async function* readXmlRecords(
  source: Source,
  reading: Reading,
  isContainer: IsContainer,
  maxText?: number,
): AsyncGenerator<XmlElement[]> {
  const records = new XmlRecords(isContainer, maxText);
  for await (const text of decodeText(source, reading)) {
    records.write(text);
    yield records.take();
  }
  records.end();
}

/** The text of a small document that is well-formed and within the limits. It may embed an attachment. */
export async function readWholeXml(source: Source, reading: Reading): Promise<string> {
  const text = await readWholeText(source, reading);
  const records = new XmlRecords(() => false, LIMITS.smallFileBytes);
  records.write(text);
  records.end();
  return text.trimStart();
}

/** The first element down a path of keys. */
export function find(element: XmlElement | undefined, ...path: string[]): XmlElement | undefined {
  return path.reduce((parent, key) => parent?.children.find((child) => child.key === key), element);
}

/** Every element down a path of keys. */
export function findAll(element: XmlElement, ...path: string[]): XmlElement[] {
  return path.reduce(
    (parents, key) => parents.flatMap((parent) => parent.children.filter((child) => child.key === key)),
    [element],
  );
}

export function textAt(element: XmlElement | undefined, ...path: string[]): string | undefined {
  return find(element, ...path)?.text.trim() || undefined;
}

export function attribute(element: XmlElement | undefined, key: string): string | undefined {
  const found = Object.entries(element?.attributes ?? {}).find(([name]) => namesOf(name).key === key);
  return found?.[1].trim();
}

/** The key of the root element, if the text starts like XML. */
export function rootKey(head: string): string | undefined {
  const skip = /\s*(?:<\?[^]*?\?>|<!--[^]*?-->)/y;
  let at = 0;
  while (skip.test(head)) at = skip.lastIndex;
  const rest = head.slice(at).trimStart();
  if (/^<!DOCTYPE\s+html/i.test(rest)) return 'html';
  if (/^<!DOCTYPE/i.test(rest)) throw new Refusal('The file has a DTD (<!DOCTYPE>), which is never read. Remove it.');
  const tag = /^<([\p{L}_][^\s/>]*)/u.exec(rest)?.[1];
  return tag === undefined ? undefined : namesOf(tag).key;
}
