import type { Direction } from '@/lib/contracts/agreements/terms/contract';
import type { Directory } from '@/lib/contracts/partners/directory';
import { whoIsWho, type Origin } from './who-is-who';

export type { Origin };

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
  const operators = [...directory.operators.values()];
  const who = whoIsWho(directory);
  const roaming = (direction: Direction): Map<string, Attribution> =>
    new Map(operators.map(({ wriCode }) => [wriCode, { kind: 'roaming', partner: wriCode, direction }]));
  const inbound = roaming('inbound');
  const outbound = roaming('outbound');

  return (origin) => {
    const subscriber = who.home(origin);
    if (subscriber === 'epc') return EPC;
    const home = subscriber.owner;
    const visited = who.visited(origin).owner;
    if (home === undefined) return UNKNOWN_HOME;
    if (visited === undefined) return UNKNOWN_VISITED;
    if (home === self && visited === self) return NOT_ROAMING;
    return (visited === self ? inbound.get(home) : home === self ? outbound.get(visited) : undefined) ?? NOT_OURS;
  };
}

export function attribute(directory: Directory, origin: Origin): Attribution {
  return createAttributor(directory)(origin);
}
