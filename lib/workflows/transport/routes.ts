import type { Directory } from '@/lib/contracts/partners/directory';

/** Whom a server speaks for: its partner, or the members of its exchange. */
export function sendersAt(directory: Directory, peer: string): string[] {
  return [...directory.operators.values()]
    .filter(({ wriCode, wrx }) => wriCode !== directory.self.wriCode && (wriCode === peer || wrx === peer))
    .map(({ wriCode }) => wriCode);
}

/** The partners whose files go to a peer. A partner's own connection comes before its exchange's. */
export function recipientsAt(directory: Directory, peer: string, connectedPeers: string[]): string[] {
  return sendersAt(directory, peer).filter((partner) => partner === peer || !connectedPeers.includes(partner));
}
