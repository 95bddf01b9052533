import { isAscii, isUtf8 } from 'node:buffer';
import { setImmediate } from 'node:timers/promises';
import iconv from 'iconv-lite';
import { Refusal } from '@/lib/core/errors/refusal';
import { Question, quietly, type Reading } from './reading';
import { readHead, smallSource, type Source } from './source';
import { quote } from './text';

interface Decoder {
  write: (bytes: Buffer) => string;
  end: () => string | undefined;
}

// Small enough for V8's young generation, where a dead string costs nothing to collect.
const PIECE_BYTES = 96 << 10;

/** The one place where bytes become text. It has no byte-order mark, and its lines end in LF. */
export async function* decodeText(source: Source, reading: Reading): AsyncGenerator<string> {
  const decoder = chooseDecoder(await readHead(source, 1024), reading);
  let held = '';
  let started = false;
  const tidy = (decoded: string, last: boolean): string => {
    let text = held + decoded;
    if (!started && text) [text, started] = [text.replace(/^\ufeff+/, ''), true];
    held = !last && text.endsWith('\r') ? '\r' : '';
    if (held) text = text.slice(0, -1);
    return text.includes('\r') ? text.replace(/\r\n?/g, '\n') : text;
  };
  for await (const chunk of source.open()) {
    for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
      const text = tidy(decoder.write(chunk.subarray(at, at + PIECE_BYTES)), false);
      if (text) yield text;
      // Postgres works beside the reader only if its answers are heard in between.
      await setImmediate();
    }
  }
  const rest = tidy(decoder.end() ?? '', true);
  if (rest) yield rest;
}

export async function readHeadText(source: Source, reading: Reading, length: number = 65_536): Promise<string> {
  let head = '';
  for await (const text of decodeText(source, quietly(reading))) if ((head += text).length >= length) break;
  return head.slice(0, length);
}

/** The start of a file: its first bytes, and its text or else the reason why it has none. */
export type Head = { bytes: Buffer } & ({ text: string; fault?: undefined } | { text?: undefined; fault: Refusal });

export async function readFileHead(source: Source, reading: Reading): Promise<Head> {
  const bytes = await readHead(source, 1024);
  try {
    return { bytes, text: await readHeadText(source, reading) };
  } catch (fault) {
    if (!(fault instanceof Refusal)) throw fault;
    return { bytes, fault };
  }
}

export async function readWholeText(source: Source, reading: Reading): Promise<string> {
  let whole = '';
  for await (const text of decodeText(smallSource(source), reading)) whole += text;
  return whole;
}

function chooseDecoder(head: Buffer, reading: Reading): Decoder {
  const wide = wideEncoding(head);
  if (wide) return iconv.getDecoder(wide);
  if (head.toString('hex', 0, 3) === 'efbbbf') return guessingDecoder(reading);
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)/.exec(head.toString('latin1'))?.[1];
  // An editor that saves in another encoding leaves the declaration as it was.
  const named = reading.options.encoding ?? (declared && !/^(utf|ucs|(us-)?ascii)/i.test(declared) ? declared : '');
  if (!named) return guessingDecoder(reading);
  if (!iconv.encodingExists(named) || /^(hex|base64|binary)$/i.test(named)) {
    throw new Refusal(`The encoding ${quote(named)} is not known. Save the file as UTF-8.`);
  }
  return iconv.getDecoder(named);
}

function wideEncoding(head: Buffer): 'utf-32le' | 'utf-32be' | 'utf-16le' | 'utf-16be' | undefined {
  const mark = head.toString('hex', 0, 4);
  if (mark === 'fffe0000') return 'utf-32le';
  if (mark === '0000feff') return 'utf-32be';
  if (mark.startsWith('fffe')) return 'utf-16le';
  if (mark.startsWith('feff')) return 'utf-16be';
  const zeros = [0, 0];
  head.forEach((byte, index) => (zeros[index % 2] += byte === 0 ? 1 : 0));
  if (zeros[1] > head.length / 4 && zeros[0] < head.length / 16) return 'utf-16le';
  if (zeros[0] > head.length / 4 && zeros[1] < head.length / 16) return 'utf-16be';
  return undefined;
}

/** UTF-8, which text in a code page is almost never by chance; else Windows-1252. A file may mix the two. */
function guessingDecoder(reading: Reading): Decoder {
  let held: Buffer = Buffer.alloc(0);
  const decode = (bytes: Buffer): string => {
    if (isAscii(bytes)) return bytes.toString('latin1');
    if (isUtf8(bytes)) return bytes.toString('utf8');
    return bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => decodeRun(run, reading));
  };
  return {
    write(chunk) {
      const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
      // Cutting after an ASCII byte never splits a character.
      let end = bytes.length;
      while (end > 0 && bytes[end - 1] >= 0x80) end--;
      if (bytes.length - end > PIECE_BYTES) for (end = bytes.length - 1; end > 0 && bytes[end] >> 6 === 2;) end--;
      if (end === 0 && bytes.length > PIECE_BYTES) end = bytes.length;
      held = bytes.subarray(end);
      return decode(bytes.subarray(0, end));
    },
    end: () => decode(held),
  };
}

function decodeRun(latin1: string, { options, notes }: Reading): string {
  const bytes = Buffer.from(latin1, 'latin1');
  if (isUtf8(bytes)) return bytes.toString('utf8');
  // Western text has an accent here and there; other scripts are runs of such bytes.
  if (/[\x80-\xff]{4}|[\x81\x8d\x8f\x90\x9d]/.test(latin1) && !options.encoding) {
    throw new Question(
      'The text is neither UTF-8 nor Western European, and the file does not name its code page. ' +
        'Say which it is (such as windows-1251 or shift_jis), or save the file as UTF-8.',
      { option: 'encoding' },
    );
  }
  notes.add('The text is not UTF-8 and was read as Windows-1252. If names look wrong, give its code page');
  return iconv.decode(bytes, 'windows-1252');
}
