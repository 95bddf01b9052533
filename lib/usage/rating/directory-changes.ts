import { sql, type SQL } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { readSetting, writeSetting } from '@/db/settings';
import { loadDirectory, type Directory } from '@/lib/contracts/partners/directory';
import { canonical } from '@/lib/core/text/digests';
import { readsNewAttributes } from '@/lib/usage/accounting/who-is-who';

const SETTING = 'accounting.attributedBy';

/** The owner of each name that decides whose a session is. */
type Owners = Record<'realms' | 'networks', Record<string, string>> & { readsNewAttributes?: boolean };

const labelled = (label: string, names: string[] = []): string[] => names.map((name) => `${label} ${name}`);

function ownersIn(directory: Directory): Owners {
  const all = [...directory.operators.values()];
  const owned = (names: (operator: (typeof all)[number]) => string[]): Record<string, string> =>
    Object.fromEntries(all.flatMap((each) => names(each).map((name) => [name.toLowerCase(), each.wriCode])));
  return {
    realms: owned(({ realms, plmns }) => [...realms, ...labelled('plmn', plmns)]),
    networks: owned(({ nspId, napIds, nasNames, nasAddresses, tadigCodes, wbaIds, plmns }) => [
      ...labelled('nsp', nspId === undefined ? [] : [nspId]),
      ...labelled('nap', napIds),
      ...labelled('nas', [...nasNames, ...nasAddresses]),
      ...labelled('tadig', tadigCodes),
      ...labelled('wba', wbaIds),
      ...labelled('plmn', plmns),
    ]),
    readsNewAttributes: readsNewAttributes(directory),
  };
}

const IS_UNBILLED = sql`not exists (select from call_links l where l.multi_session_id = s.multi_session_id offset 0)
  and not exists (
  select from billed_sessions b where b.multi_session_id = s.multi_session_id and b.partner = s.partner offset 0)`;
const IS_DUE = sql`(billing = 'backlog' or billing is null and end_time >= coalesce(
  (select cleared_until from clearing_marks m where m.partner = s.partner collate "default"), '-infinity'))`;

/** A condition on the unbilled sessions `s` whose owner may have changed since the last call, if any can have. */
export async function takeDirectoryChanges(tx: Tx): Promise<SQL | undefined> {
  const directory = await loadDirectory(tx);
  const self = directory.self.wriCode;
  const now = ownersIn(directory);
  const before = await readSetting<Owners | null>(tx, SETTING, null);
  await writeSetting(tx, SETTING, now);
  const losers = (kind: 'realms' | 'networks'): string[] =>
    before ? Object.entries(before[kind]).flatMap(([name, owner]) => (now[kind][name] === owner ? [] : owner)) : [self];
  // A NAS that nobody listed was taken for ours.
  const isNewlyListed = ([name, owner]: [string, string]): boolean =>
    name.startsWith('nas ') && owner !== self && !before?.networks[name];
  // With today's identifiers a new name can outrank the one that decided, and a realm can name a network.
  const names = ({ realms, networks }: Owners): string => canonical([realms, networks]);
  const anyMayMove =
    Boolean(before?.readsNewAttributes) !== now.readsNewAttributes ||
    (now.readsNewAttributes && names(before!) !== names(now));
  const realms = anyMayMove ? [self] : losers('realms');
  const networks = anyMayMove || Object.entries(now.networks).some(isNewlyListed) ? [self] : losers('networks');
  if (realms.length + networks.length === 0) return undefined;

  const among = (partners: string[], all: boolean): SQL =>
    all ? sql`true` : sql`partner = any(${`{${partners.join()}}`}::text[])`;
  return sql`(direction = 'inbound' and ${among(realms, networks.includes(self))} and ${IS_DUE}
    or direction = 'outbound' and ${among(networks, realms.includes(self))} and ${IS_UNBILLED}
    or direction = '' and suspense is null)`;
}
