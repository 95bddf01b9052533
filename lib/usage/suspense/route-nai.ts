import { isEpcRealm, parseNai } from '@/lib/usage/accounting/nai';
import { termsInForce } from '@/lib/contracts/agreements/terms/contract';
import { getAgreement } from '@/lib/contracts/agreements/get-agreement';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { siteOf } from '@/lib/contracts/agreements/terms/technical';
import { requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { loadBarred } from '@/lib/contracts/partners/barred';
import { loadDirectory, nameOf } from '@/lib/contracts/partners/directory';
import { dayOf, epochOf } from '@/lib/core/time/calendar';

export interface NaiRoute {
  user: string;
  /** From the first realm that sees the request to the home realm. */
  hops: { realm: string; owner?: string }[];
  verdict: 'billed' | 'not-billed' | 'waits';
  title: string;
  notes: string[];
  link?: { href: string; label: string };
}

/** Where the requests of a subscriber with this NAI go, and what becomes of the accounting, as things stand today. */
export async function routeNai(ctx: Context, nai: string): Promise<NaiRoute> {
  requireRole(ctx.actor, STAFF);
  const directory = await loadDirectory(ctx.db);
  const { user, homeRealm, route } = parseNai(nai);
  const operators = [...directory.operators.values()];
  const ownerOf = (realm: string): (typeof operators)[number] | undefined =>
    operators.find((operator) => operator.realms.includes(realm));
  const hops = [...route, ...(homeRealm ? [homeRealm] : [])].map((realm) => ({ realm, owner: ownerOf(realm)?.name }));
  const answer = (verdict: NaiRoute['verdict'], title: string, notes: string[], link?: NaiRoute['link']): NaiRoute => ({
    user,
    hops,
    verdict,
    title,
    notes,
    link,
  });

  if (!homeRealm) return answer('waits', 'It has no realm, so it cannot be routed', ['Its sessions wait in suspense.']);
  if (isEpcRealm(homeRealm))
    return answer('not-billed', 'A 3GPP subscriber', [
      'The 3GPP core bills it. Its records are counted and discarded.',
    ]);
  const home = ownerOf(homeRealm);
  if (!home) {
    const notes = ['Its sessions wait in suspense until a partner has this realm.'];
    return answer('waits', `No operator has the realm ${homeRealm}`, notes, { href: '/partners', label: 'Partners' });
  }

  const contracts = await loadContracts(ctx.db);
  const today = dayOf(ctx.now());
  if (home.wriCode === directory.self.wriCode) {
    const now = epochOf(ctx.now());
    const barred = (await loadBarred(ctx.db)).some(
      ({ subscriber, since, until }) => subscriber === nai && since <= now && now < (until ?? Infinity),
    );
    const open = [...contracts.values()].filter((contract) => termsInForce(contract, 'outbound', today));
    const names = open.map((contract) => nameOf(directory, contract.partner)).join(', ');
    const abroad = names ? `It may roam on ${names}, who bill us for it.` : 'No agreement lets it roam today.';
    return answer('not-billed', 'One of our own subscribers', [
      'On our network it is not roaming.',
      barred ? 'It is barred: we reject what partners bill for it.' : abroad,
    ]);
  }

  const terms = termsInForce(contracts.get(home.wriCode), 'inbound', today);
  if (!terms) {
    const notes = ['No commercial agreement lets it roam on our network today, so its sessions wait in suspense.'];
    return answer('waits', `A subscriber of ${home.name}`, notes, {
      href: `/partners/${home.wriCode}`,
      label: home.name,
    });
  }
  const { current } = await getAgreement(ctx, terms.agreementId);
  const servers = siteOf(current!.terms.technical, home.wriCode).aaaServers.map(({ host }) => host);
  const notes = [
    servers.length > 0 ? `Its requests go to ${servers.join(', else ')}.` : 'The agreement names no AAA server for it.',
    ...(home.wrx ? [`They pass through ${nameOf(directory, home.wrx)}.`] : []),
    `We bill ${home.name} for its sessions on our network.`,
  ];
  const link = { href: `/agreements/${terms.agreementId}`, label: terms.reference };
  return answer('billed', `A subscriber of ${home.name}`, notes, link);
}
