import type { Format, ReadRole } from '@/lib/clearing/files/format';
import { recognise } from '@/lib/clearing/formats';
import { sessionsOfAccounting } from '@/lib/clearing/formats/table/read-partner-table';
import { readFileHead } from '@/lib/core/io/decode-text';
import { looksLikeDetail, readDetail } from '@/lib/usage/accounting/read/read-detail';
import { Refusal } from '@/lib/core/errors/refusal';
import type { Reading } from '@/lib/core/io/reading';
import type { Source } from '@/lib/core/io/source';
import { csvGrids } from '@/lib/core/io/table/csv';
import { xlsxGrids } from '@/lib/core/io/table/xlsx';
import { countLines, quote } from '@/lib/core/io/text';
import type { Member } from '@/lib/core/io/unpack';
import { readWholeXml, rootKey } from '@/lib/core/io/xml';
import { readCamt } from '@/lib/settlement/payments/read/read-camt';
import { looksLikeMt940, readMt940 } from '@/lib/settlement/payments/read/read-mt940';
import { readEcbXml } from '@/lib/contracts/rates/read/read-ecb-xml';
import { isMoveIn, readWorkbook } from '@/lib/workflows/moving-in/read-workbook';
import { holdsPartnerSessions, isPartnerTable, labelOfKind, statedKind, type Content } from './content';
import { identifyTable, partnerKindOf, type Remembered } from './identify-table';
import { refuseOtherBinary, refuseOtherText } from './other-formats';
import { readJson } from './read-json';

/** Tells a file's kind from its content. Its name plays no part. */
export async function identify(file: Member, reading: Reading, remembered: Remembered = new Map()): Promise<Content> {
  const content = await identifyAny(file, reading, remembered);
  if (!holdsPartnerSessions(reading.options) || isPartnerTable(content)) return content;
  if (content.kind !== 'accounting' && content.kind !== 'X3') {
    const label = labelOfKind(statedKind(content));
    throw new Refusal(`${label}: this is no table of sessions and no accounting. Bring it as an ordinary upload.`);
  }
  const { format, table, mapped, read } = content;
  return { kind: partnerKindOf(reading), format, table, mapped, sessions: sessionsOfAccounting(read, reading) };
}

async function identifyAny(file: Member, reading: Reading, remembered: Remembered): Promise<Content> {
  if (file.workbook) {
    const grids = await xlsxGrids(file.workbook);
    if (isMoveIn(grids)) return { kind: 'move-in', format: 'XLSX', read: () => readWorkbook(grids, reading) };
    return identifyTable(grids, reading, remembered);
  }
  const first = await readFileHead(file, reading);
  const clearing = recognise(first);
  if (clearing) return clearingContent(file, clearing.format, clearing.role, reading);

  const start = first.bytes.toString('hex');
  refuseOtherBinary(start);
  const binary = new Refusal('This is not a text file, a workbook or an archive, so its kind cannot be told.');
  if (first.fault) throw /^(..)*?0[0-8]/.test(start) && !start.startsWith('1f8b') ? binary : first.fault;
  const head = first.text;
  if (head.trim() === '') throw new Refusal('The file is empty.');

  refuseOtherText(head);
  const root = rootKey(head);
  if (root !== undefined) return identifyXml(file, root, head, reading);
  if (looksLikeMt940(head)) return { kind: 'statement', format: 'MT940', read: () => readMt940(file, reading) };
  if (/^\s*(\{|\[\s*[{\]])/.test(head)) return { kind: 'setup', format: 'JSON', read: () => readJson(file, reading) };
  if (looksLikeDetail(head)) {
    return { kind: 'accounting', format: 'FreeRADIUS detail', read: () => readDetail(file, reading) };
  }
  const nul = head.indexOf('\0');
  if (nul >= 0) {
    const isText = head.includes('\n') && !/[^\P{Cc}\0\s]/u.test(head);
    throw isText ? new Refusal(`Line ${countLines(head, 0, nul) + 1} holds a null character. Remove it.`) : binary;
  }
  return identifyTable(csvGrids(file, head), reading, remembered);
}

function clearingContent(file: Source, clearing: Format, role: ReadRole, reading: Reading): Content {
  const format = clearing.label;
  if (role === 'usage') return { kind: 'X3', format, read: () => clearing.readAccounting!(file, reading) };
  return { kind: role, format, clearing, read: () => clearing.read(file, role, reading) };
}

function identifyXml(file: Source, root: string, head: string, reading: Reading): Content {
  if (['invoice', 'creditnote', 'standardbusinessdocument'].includes(root)) {
    return { kind: 'invoice', format: 'UBL', read: () => readWholeXml(file, reading) };
  }
  if (/<(\w+:)?BkToCstmrStmt\b/i.test(head)) {
    return { kind: 'statement', format: 'camt.053', read: () => readCamt(file, reading) };
  }
  if (root === 'envelope' && /<(\w+:)?Cube\b/i.test(head)) {
    return { kind: 'rates', format: 'ECB XML', read: () => readEcbXml(file, reading) };
  }
  if (root === 'html') throw new Refusal('This is a web page. The download may have failed: fetch the file again.');
  if (/<(\w+:)?BkToCstmr/.test(head)) {
    throw new Refusal('This is an interim report or a notification from the bank. Bring the statement (camt.053).');
  }
  throw new Refusal(
    `This XML, whose root is ${quote(root)}, is not a clearing file, the ECB's rates, a UBL invoice or a camt.053 statement.`,
  );
}
