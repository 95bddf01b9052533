import { InvalidArgumentError, Option, type Command } from 'commander';
import { TABLE_KINDS, type Asked, type ReadOptions, type TableKind } from '@/lib/core/io/reading';
import { zoneClock } from '@/lib/core/io/zones';
import { LAYOUTS } from '@/lib/workflows/importing/identify/identify-table';

export type ReadingFlags = Omit<ReadOptions, 'mapping' | 'review' | 'confirmed' | 'bill' | 'check'> & {
  as?: TableKind;
  column?: Record<string, string>;
  ignore?: string[];
};

function parseZone(zone: string): string {
  try {
    zoneClock(zone);
    return zone;
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}

function parseCurrency(code: string): string {
  if (!/^[a-z]{3}$/i.test(code)) throw new InvalidArgumentError('Give three letters, such as EUR.');
  return code.toUpperCase();
}

function parseColumn(pair: string, columns: Record<string, string> = {}): Record<string, string> {
  const match = /^(\w+)=(.+)$/.exec(pair);
  if (!match) throw new InvalidArgumentError('Give FIELD=HEADING, such as "date=Booked on".');
  return { ...columns, [match[1]]: match[2] };
}

/** The answers to what a file can leave open. */
export function withReadingFlags(command: Command): Command {
  return command
    .option('--zone <zone>', 'the zone of times that name none, or an unclear one: Asia/Shanghai, +08:00', parseZone)
    .addOption(new Option('--date-order <order>', 'whether day or month comes first').choices(['dmy', 'mdy']))
    .addOption(new Option('--decimal-mark <mark>', 'the mark before decimals').choices(['point', 'comma']))
    .option('--encoding <name>', 'the code page of text that is not Unicode: windows-1251, shift_jis')
    .option(
      '--currency <code>',
      "a statement's currency, or the base of rates, where the file names none",
      parseCurrency,
    )
    .addOption(
      new Option('--as <kind>', 'what a table with unknown headings holds; bill for a partner’s sessions').choices(
        TABLE_KINDS,
      ),
    )
    .option('--column <field=heading>', 'with --as: the heading of a field that is not recognised', parseColumn)
    .option('--ignore <heading>', 'with --as: a column that means nothing', (heading, others: string[] = []) => [
      ...others,
      heading,
    ]);
}

export function readOptionsOf(flags: ReadingFlags, command: Command): ReadOptions {
  const { zone, dateOrder, decimalMark, encoding, currency, replace, as: kind, column: columns = {}, ignore } = flags;
  const options = { zone, dateOrder, decimalMark, encoding, currency, replace };
  if (!kind)
    return flags.column || ignore ? command.error(`error: --${ignore ? 'ignore' : 'column'} needs --as`) : options;
  const fields = Object.keys(LAYOUTS[kind].fields);
  const unknown = Object.keys(columns).find((key) => !fields.includes(key));
  if (unknown) command.error(`error: --as ${kind} has no field "${unknown}". Its fields are ${fields.join(', ')}.`);
  return { ...options, mapping: { kind, columns, ignored: ignore } };
}

const HINTS: Record<Asked['option'], string> = {
  zone: '--zone, as in --zone Asia/Shanghai',
  dateOrder: '--date-order dmy or --date-order mdy',
  decimalMark: '--decimal-mark point or --decimal-mark comma',
  encoding: '--encoding, as in --encoding windows-1251',
  currency: '--currency, as in --currency EUR',
  mapping: `--as (${TABLE_KINDS.join(', ')}) and a --column FIELD=HEADING for each field that is not recognised`,
  replace: '--replace REASON to take this reading in place of that one',
};

/** How to answer a question on the command line. */
export function hintFor(asked: Asked | undefined): string {
  if (!asked) return '';
  if (asked.preview?.doubtful) {
    const { guess, doubtful } = asked.preview;
    const fields = Object.keys(LAYOUTS[guess.kind].fields).join(', ');
    return ` Use --as ${guess.kind} with --column "FIELD=${doubtful}" or --ignore "${doubtful}". The fields are: ${fields}.`;
  }
  const headings = asked.preview ? ` The headings are: ${asked.preview.headings.slice(0, 40).join(', ')}.` : '';
  return ` Use ${HINTS[asked.option]}.${headings}`;
}
