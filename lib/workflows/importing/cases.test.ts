import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { readOptionsOf, withReadingFlags } from '@/lib/cli/reading-flags';
import { groupBy } from '@/lib/core/lists/group-by';
import { sum } from '@/lib/core/money/decimal';
import { facts, inspect } from './testing/files';

// Small files of each kind that is easy to misread, with what they must come to.

const read = (name) => readFileSync(`e2e/fixtures/cases/${name}`);
const CASES = Object.entries(JSON.parse(read('expected.json').toString()));

const plain = (value) =>
  JSON.parse(JSON.stringify(value), (_, each) =>
    /^-?\d+\.\d+$/.test(each) ? String(each).replace(/\.?0+$/, '') : each,
  );
const daySums = (entries) =>
  [...groupBy(entries, ({ date, currency }) => date + currency)]
    .map(([day, alike]) => [day, sum(alike.map(({ amount }) => amount))])
    .sort();

test.for(CASES)('%s', async ([name, { flags = [], reads, refusal, orAsksAbout, warns }]) => {
  const command = withReadingFlags(new Command()).parse(flags, { from: 'user' });
  const options = readOptionsOf(command.opts(), command);
  const got = await facts(read(name), options).catch((error) => error);
  if (refusal || got instanceof Error)
    return expect(got.message).toMatch(new RegExp((refusal ?? orAsksAbout ?? '^$').replace('(?i)', ''), 'i'));

  const { entries, ...rest } = plain(reads);
  for (const [key, wanted] of Object.entries(rest)) {
    if (!Array.isArray(wanted)) expect(got).toMatchObject({ [key]: wanted });
    else expect(got[key]).toEqual(expect.arrayContaining(wanted.map((each) => expect.objectContaining(each))));
    if (Array.isArray(wanted)) expect(got[key]).toHaveLength(wanted.length);
  }
  if (entries) expect(daySums(got.entries)).toEqual(daySums(entries));
  for (const { date, reference = '' } of entries ?? [])
    expect(got.entries).toContainEqual(
      expect.objectContaining({ date, reference: expect.stringContaining(reference) }),
    );
  const { notes = [], warnings = [], sessions = [] } = await inspect(read(name), options);
  if (warns) expect([...notes, ...warnings, ...sessions.flatMap(({ flags }) => flags)]).not.toEqual([]);
});
