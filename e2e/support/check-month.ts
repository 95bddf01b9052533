import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { SaxesParser } from 'saxes';
import { expect } from 'vitest';
import { add, isDecimal, sum } from '@/lib/core/money/decimal';
import { DAYS, expectedResults, monthFolder, PERIOD, setupFiles } from './month';

interface Element {
  name: string;
  text: string;
  children: Element[];
}

function readXml(path: string): Element {
  const open: Element[] = [{ name: '', text: '', children: [] }];
  const parser = new SaxesParser();
  parser.on('opentag', ({ name }) => {
    const element = { name, text: '', children: [] };
    open.at(-1)!.children.push(element);
    open.push(element);
  });
  parser.on('text', (text) => (open.at(-1)!.text += text.trim()));
  parser.on('closetag', () => open.pop());
  parser.write(readFileSync(path, 'utf8')).close();
  return open[0].children[0];
}

const descend = (element: Element): Element[] => [element, ...element.children.flatMap(descend)];
const all = (element: Element, name: string): Element[] => descend(element).filter((each) => each.name === name);
const text = (element: Element, name: string): string | null => all(element, name)[0]?.text ?? null;
const leaves = (element: Element): [string, string][] =>
  descend(element)
    .filter(({ name, children }) => children.length === 0 && name !== 'FileCreationTimestamp')
    .map(({ name, text }) => [name, text]);

/** Amounts compare by value: 1.50 equals 1.5. */
function byValue(value: unknown): object {
  return JSON.parse(JSON.stringify(value), (_, each) =>
    typeof each === 'string' && each.includes('.') && isDecimal(each) ? add(each) : each,
  );
}

function filesIn(folder: string, pattern: RegExp): [string, Element][] {
  const names = readdirSync(folder).filter((name) => pattern.test(name));
  return names.sort().map((name) => [name, readXml(join(folder, name))]);
}

function expectAnswers(folder: string, expected: Record<string, object>): void {
  const answers = filesIn(folder, /^D[RA][CT]_/).map(([name, root]) => {
    const fileErrors = [...new Set(all(root, 'FileError').map((error) => text(error, 'Code')))].sort();
    const rejects = all(root, 'RejectedSession').map((reject) => {
      const [session] = all(reject, 'Session');
      const billed = sum([...all(session, 'Charge'), ...all(session, 'TaxValue')].map((amount) => amount.text));
      const [code, expected] = [text(reject, 'Code'), text(reject, 'ExpectedAmount')];
      return {
        record: Number(text(reject, 'RecordNumber')),
        session: text(session, 'MultiSessionID'),
        code,
        billed,
        expected,
      };
    });
    const answer = {
      answer: name.slice(0, 3),
      ...(fileErrors.length && { fileErrors }),
      ...(rejects.length && { rejects }),
    };
    return [text(root, 'OriginalFileName'), answer];
  });
  expect(answers).toHaveLength(Object.keys(expected).length);
  expect(byValue(Object.fromEntries(answers))).toEqual(byValue(expected));
}

function summaryOf(root: Element): object {
  const fields = ['ChargeType', 'UsageUnitIndicator', 'ChargeableUsage', 'ChargedUsage', 'Charge'];
  const lines = all(root, 'ChargeSummary').map((line) => fields.map((field) => text(line, field)));
  return { ...Object.fromEntries(leaves(all(root, 'Trailer')[0])), lines: lines.sort() };
}

export interface MonthRun {
  /** Runs `roamledger ...` and returns what it printed. */
  cli: (...args: string[]) => Promise<string>;
  /** Brings files in; by default with `roamledger import`. */
  take?: (paths: string[]) => Promise<unknown>;
  /** Gets the folders out1 to out3. */
  folder: string;
  /** The partners' files come before the accounting, which runs backwards, and everything comes twice. */
  lateAccounting?: boolean;
}

/** Runs the worked month and checks every file and figure that it makes. */
export async function checkMonth({
  cli,
  take = (paths) => cli('import', ...paths),
  folder,
  lateAccounting,
}: MonthRun): Promise<void> {
  const expected = expectedResults();
  const [out1, out2, out3] = ['out1', 'out2', 'out3'].map((name) => join(folder, name));
  for (const out of [out1, out2, out3]) mkdirSync(out);
  const report = async (verb: string): Promise<unknown> => JSON.parse(await cli(verb, '--period', PERIOD, '--json'));

  const [accounting, round1] = [monthFolder('accounting'), monthFolder('round1')];
  const late = [...round1, ...accounting.toReversed()];
  await take([...setupFiles(), ...(lateAccounting ? [...late, ...late] : [...accounting, ...round1])]);
  for (const day of DAYS) await cli('clear', '--date', day, '--out', out1);
  expect(byValue(filesIn(out1, /^DCC_/).map(([name, root]) => [name, leaves(root)]))).toEqual(
    byValue(monthFolder('expected/sent').map((path) => [basename(path), leaves(readXml(path))])),
  );
  expectAnswers(out1, expected.round1.answers);
  expect(await report('netting')).toMatchObject(expected.round1.netting);

  await take(monthFolder('round2'));
  await cli('clear', '--date', DAYS[2], '--out', out2);
  expect(filesIn(out2, /^DCC_/)).toEqual([]);
  expectAnswers(out2, expected.round2.answers);
  expect(await report('netting')).toMatchObject(expected.round2.netting);

  await cli('close', '--period', PERIOD, '--out', out3);
  const summaries = filesIn(out3, /^MCC_/).map(([name, root]) => [name, summaryOf(root)]);
  expect(byValue(Object.fromEntries(summaries))).toEqual(byValue(expected.summaries));
  expect(await report('invoices')).toMatchObject(expected.invoices);
  await cli('verify');
}
