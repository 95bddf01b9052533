import type { DisputeCase, Side } from '@/db/schema/disputes';
import type { Actor } from '@/lib/core/auth/actor';

export const sideOf = (actor: Actor): Side => (actor.role === 'partner' ? 'partner' : 'us');
export const otherSide = (side: Side): Side => (side === 'us' ? 'partner' : 'us');

/** The visited operator, whose bill is disputed. */
export function billingSide({ direction }: Pick<DisputeCase, 'direction'>): Side {
  return direction === 'inbound' ? 'us' : 'partner';
}

export const disputesPath = (side: Side): string => (side === 'us' ? '/disputes' : '/portal/disputes');
export const casePath = (side: Side, caseId: number): string => `${disputesPath(side)}/${caseId}`;
