import { InvalidArgumentError, Option, type Command } from 'commander';
import { TABLE_KINDS, type Asked, type ReadOptions, type TableKind } from '@/lib/core/io/reading';
import { missingFields } from '@/lib/core/io/table/layout';
import { zoneClock } from '@/lib/core/io/zones';
import { LAYOUTS } from '@/lib/workflows/importing/identify/identify-table';

export type ReadingFlags = Omit<ReadOptions, 'mapping'> & { as?: TableKind; column?: Record<string, string> };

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
    .addOption(new Option('--as <kind>', 'what a table with unknown headings holds').choices(TABLE_KINDS))
    .option('--column <field=heading>', 'with --as: the heading that holds a field; repeat it for each', parseColumn);
}

export function readOptionsOf(flags: ReadingFlags, command: Command): ReadOptions {
  const { zone, dateOrder, decimalMark, encoding, currency, as: kind, column: columns = {} } = flags;
  const options = { zone, dateOrder, decimalMark, encoding, currency };
  if (!kind) return flags.column ? command.error('error: --column needs --as') : options;
  const fields = Object.keys(LAYOUTS[kind].fields);
  const unknown = Object.keys(columns).find((key) => !fields.includes(key));
  const missing = missingFields(LAYOUTS[kind], columns);
  if (unknown || missing.length > 0) {
    const cause = unknown ? `has no field "${unknown}"` : `needs a --column for: ${missing.join(', ')}`;
    command.error(`error: --as ${kind} ${cause}. Its fields are ${fields.join(', ')}.`);
  }
  return { ...options, mapping: { kind, columns } };
}

const HINTS: Record<keyof ReadOptions, string> = {
  zone: '--zone, as in --zone Asia/Shanghai',
  dateOrder: '--date-order dmy or --date-order mdy',
  decimalMark: '--decimal-mark point or --decimal-mark comma',
  encoding: '--encoding, as in --encoding windows-1251',
  currency: '--currency, as in --currency EUR',
  mapping: `--as (${TABLE_KINDS.join(', ')}) and a --column FIELD=HEADING for each field`,
};

/** How to answer a question on the command line. */
export function hintFor(asked: Asked | undefined): string {
  if (!asked) return '';
  const headings = asked.preview ? ` The headings are: ${asked.preview.headings.slice(0, 40).join(', ')}.` : '';
  return ` Use ${HINTS[asked.option]}.${headings}`;
}
