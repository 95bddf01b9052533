import { sql, type SQL } from 'drizzle-orm';
import type { Tx } from '@/db/client';
import { readSetting, writeSetting } from '@/db/settings';
import { loadDirectory, type Directory } from '@/lib/contracts/partners/directory';

const SETTING = 'accounting.attributedBy';

/** The owner of each name that decides whose a session is. */
type Owners = Record<'realms' | 'networks', Record<string, string>>;

function ownersIn({ operators }: Directory): Owners {
  const all = [...operators.values()];
  const owned = (names: (operator: (typeof all)[number]) => string[]): Record<string, string> =>
    Object.fromEntries(all.flatMap((each) => names(each).map((name) => [name.toLowerCase(), each.wriCode])));
  return {
    realms: owned(({ realms }) => realms),
    networks: owned(({ nspId, napIds, nasNames, nasAddresses }) => [
      `nsp ${nspId}`,
      ...napIds.map((id) => `nap ${id}`),
      ...[...nasNames, ...nasAddresses].map((nas) => `nas ${nas}`),
    ]),
  };
}

const IS_UNBILLED = sql`not exists (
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
  const losers = (kind: keyof Owners): string[] =>
    before ? Object.entries(before[kind]).flatMap(([name, owner]) => (now[kind][name] === owner ? [] : owner)) : [self];
  // A NAS that nobody listed was taken for ours.
  const isNewlyListed = ([name, owner]: [string, string]): boolean =>
    name.startsWith('nas ') && owner !== self && !before?.networks[name];
  const realms = losers('realms');
  const networks = [...losers('networks'), ...(Object.entries(now.networks).some(isNewlyListed) ? [self] : [])];
  if (realms.length + networks.length === 0) return undefined;

  const among = (partners: string[], all: boolean): SQL =>
    all ? sql`true` : sql`partner = any(${`{${partners.join()}}`}::text[])`;
  return sql`(direction = 'inbound' and ${among(realms, networks.includes(self))} and ${IS_DUE}
    or direction = 'outbound' and ${among(networks, realms.includes(self))} and ${IS_UNBILLED}
    or direction = '' and suspense is null)`;
}
