import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import type { Directory } from '@/lib/contracts/partners/directory';
import { homeRealmOf, isEpcRealm } from './nai';
import type { AccountingRecord } from './record';

export type Origin = Pick<AccountingRecord, 'username' | 'nspId' | 'napId' | 'nasIdentifier' | 'nasAddress'>;

export type Attribution =
  | { kind: 'roaming'; partner: string; direction: Direction }
  | { kind: 'not_roaming' | 'epc' }
  | { kind: 'suspense'; cause: 'unknown_home' | 'unknown_visited' | 'not_ours' };

const EPC: Attribution = { kind: 'epc' };
const NOT_ROAMING: Attribution = { kind: 'not_roaming' };
const UNKNOWN_HOME: Attribution = { kind: 'suspense', cause: 'unknown_home' };
const UNKNOWN_VISITED: Attribution = { kind: 'suspense', cause: 'unknown_visited' };
const NOT_OURS: Attribution = { kind: 'suspense', cause: 'not_ours' };

/** Tells whose session it is. Equal answers are the same object. */
export function createAttributor(directory: Directory): (origin: Origin) => Attribution {
  const self = directory.self.wriCode;
  const operators = [directory.self, ...directory.operators.values()];
  const index = (keys: (operator: Directory['self']) => (string | null | undefined)[]): Map<string, string> =>
    new Map(
      operators.flatMap((operator) => keys(operator).flatMap((key) => (key ? [[key, operator.wriCode] as const] : []))),
    );
  const byRealm = index((operator) => operator.realms.map((realm) => realm.toLowerCase()));
  const byNsp = index((operator) => [operator.nspId]);
  const byNap = index((operator) => operator.napIds);
  const byNas = index((operator) => [...operator.nasNames, ...operator.nasAddresses].map((nas) => nas.toLowerCase()));
  const roaming = (direction: Direction): Map<string, Attribution> =>
    new Map(operators.map(({ wriCode }) => [wriCode, { kind: 'roaming', partner: wriCode, direction }]));
  const inbound = roaming('inbound');
  const outbound = roaming('outbound');

  const visitedOperator = ({ nspId, napId, nasIdentifier, nasAddress }: Origin): string | undefined => {
    // An NSP that we do not know may share a NAP with one that we do, so its ID alone decides.
    if (nspId !== undefined) return byNsp.get(nspId);
    return (
      byNap.get(napId ?? '') ??
      byNas.get(nasIdentifier?.toLowerCase() ?? '') ??
      byNas.get(nasAddress?.toLowerCase() ?? '') ??
      (napId === undefined ? self : undefined)
    );
  };

  return (origin) => {
    const realm = homeRealmOf(origin.username);
    if (isEpcRealm(realm)) return EPC;
    const home = byRealm.get(realm ?? '');
    const visited = visitedOperator(origin);
    if (home === undefined) return UNKNOWN_HOME;
    if (visited === undefined) return UNKNOWN_VISITED;
    if (home === self && visited === self) return NOT_ROAMING;
    return (visited === self ? inbound.get(home) : home === self ? outbound.get(visited) : undefined) ?? NOT_OURS;
  };
}

export function attribute(directory: Directory, origin: Origin): Attribution {
  return createAttributor(directory)(origin);
}
