import { queryPortal, type Portal } from '../support/portal';
import type { EntryPoint } from './entry-points';

export const NO_RECORD = 999_999_999;

const PARTNER = `(select partner from users where demo_key = 'partner')`;
const OWN = `partner = ${PARTNER}`;

// One of each kind of the demo partner's records.
const QUERIES = {
  file: `select min(id) from clearing_files where ${OWN} and kind = 'X5' and flow = 'sent' and not is_test`,
  laterFile: `select max(id) from clearing_files where ${OWN} and kind = 'X5' and flow = 'sent' and not is_test`,
  dispute: `select coalesce(min(c.id) filter (where e.blob_id is not null), min(c.id)) from dispute_cases c left join dispute_events e on e.case_id = c.id where ${OWN}`,
  attachment: `select e.id from dispute_events e join dispute_cases c on e.case_id = c.id where ${OWN} and e.blob_id is not null order by c.id`,
  invoice: `select min(id) from invoices where ${OWN} and direction = 'inbound' and status = 'issued'`,
  agreement: `select min(id) from agreements where ${PARTNER} = any (partners)`,
  deal: `select min(id) from deals where terms -> 'partners' ? ${PARTNER}`,
  round: 'select min(id) from price_rounds',
  statement: `select min(id) from netting_statements where ${OWN}`,
  period: `select min(period) from netting_statements where ${OWN}`,
  notification: `select min(id) from notifications where ${OWN}`,
  comparison: 'select min(id) from comparisons',
  upload: `select max(id) from imports where status <> 'waiting'`,
  job: `select max(id) from imports where ${OWN}`,
  token: 'select min(id) from api_tokens',
  entry: `select min(id) from bank_entries`,
  user: `select min(id) from users where ${OWN}`,
  partner: `select ${PARTNER}`,
};

export type Records = Record<keyof typeof QUERIES, string | number>;

export async function findRecords(portal: Portal): Promise<Records> {
  const columns = Object.entries(QUERIES).map(([name, query]) => `(${query} limit 1) as "${name}"`);
  return (await queryPortal<Records>(portal, `select ${columns.join(', ')}`))[0];
}

/** What fills each dynamic segment. A new one fails the tests until it is here. */
const SEGMENTS: [RegExp, (records: Records) => string | number][] = [
  [/(?<=payments\/(files|hand-overs)\/)\[id\]/, () => 1],
  [/(?<=files\/)\[id\]/, ({ file }) => file],
  [/(?<=comparisons\/)\[id\]/, ({ comparison }) => comparison],
  [/(?<=payments\/)\[id\]/, ({ entry }) => entry],
  [/(?<=(originals|upload)\/)\[id\]/, ({ upload }) => upload],
  [/(?<=jobs\/)\[id\]/, ({ job, upload }) => job ?? upload],
  [/(?<=agreements\/.*)\[document\]/, () => 'agreement.pdf'],
  [/(?<=disputes\/)\[id\]/, ({ dispute }) => dispute],
  [/(?<=attachments\/)\[event\]/, ({ attachment }) => attachment],
  [/(?<=invoices\/)\[id\]/, ({ invoice }) => invoice],
  [/(?<=agreements\/)\[id\]/, ({ agreement }) => agreement],
  [/(?<=(netting|statements)\/)\[id\]/, ({ statement }) => statement],
  [/(?<=deals\/)\[id\]/, ({ deal }) => deal],
  [/(?<=rounds\/)\[id\]/, ({ round }) => round],
  [/\[(partner|code)\]/, ({ partner }) => partner],
  [/\[period\]/, ({ period }) => period],
  [/(?<=payments\/export\/)\[table\]/, () => 'ageing'],
];

/** Pages that show nothing without their parameters. */
const QUERY_STRINGS: [RegExp, (records: Records) => string][] = [
  [/disputes\/new$/, ({ file }) => `?file=${file}`],
  [/^\/api\/close\//, ({ period }) => `?period=${period}`],
  [/^\/(api\/)?privacy/, () => '?q=cui-none'],
  [/files\/compare$/, ({ comparison }) => (comparison ? `?id=${comparison}` : '')],
];

export function urlOf({ path }: EntryPoint, records: Records): string {
  const url = SEGMENTS.reduce((text, [pattern, value]) => text.replace(pattern, () => String(value(records))), path);
  if (/\[|\/null\b/.test(url)) throw new Error(`The demo has no record for ${path}.`);
  return url + (QUERY_STRINGS.find(([pattern]) => pattern.test(path))?.[1](records) ?? '');
}

export const namesRecord = ({ path }: EntryPoint): boolean =>
  path.includes('[') || QUERY_STRINGS.some(([pattern]) => pattern.test(path));
