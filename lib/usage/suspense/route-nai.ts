import { parseNai } from '@/lib/usage/accounting/nai';
import { termsInForce } from '@/lib/contracts/agreements/terms/contract';
import { getAgreement } from '@/lib/contracts/agreements/get-agreement';
import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { siteOf } from '@/lib/contracts/agreements/terms/technical';
import { MANAGERS, requireRole, STAFF, type Context } from '@/lib/core/auth/actor';
import { loadBarred } from '@/lib/contracts/partners/barred';
import { loadDirectory, nameOf } from '@/lib/contracts/partners/directory';
import { dayOf, epochOf } from '@/lib/core/time/calendar';
import { CLUE_LABELS } from '@/lib/usage/accounting/operator-name';
import { readsNewAttributes, whoIsWho } from '@/lib/usage/accounting/who-is-who';
import { cureFor, describeUnknown } from './explain-suspense';

export interface NaiRoute {
  user: string;
  /** From the first realm that sees the request to the home realm. */
  hops: { realm: string; owner?: string }[];
  verdict: 'billed' | 'not-billed' | 'waits';
  title: string;
  notes: string[];
  link?: { href: string; label: string };
}

/**
 * Where the requests of a subscriber with this NAI or IMSI go, and what becomes of the accounting, as things stand
 * today. `network` is an Operator-Name or a serving network's PLMN; without it the session is on ours.
 */
export async function routeNai(ctx: Context, nai: string, network?: string): Promise<NaiRoute> {
  requireRole(ctx.actor, STAFF);
  const directory = await loadDirectory(ctx.db);
  const { user, homeRealm, route } = parseNai(nai);
  const who = whoIsWho(directory);
  const isImsi = /^\d{6,15}$/.test(nai) && readsNewAttributes(directory);
  const servingPlmn = /^\d{3}-\d{2,3}$/.test(network ?? '') ? network!.replace('-', '') : undefined;
  const subscriber = who.home(isImsi ? { imsi: nai } : { username: nai });
  const visited = who.visited(servingPlmn ? { servingPlmn } : { operatorName: network });
  const hops = [...route, ...(homeRealm ? [homeRealm] : [])].map((realm) => {
    const found = who.home({ username: `@${realm}` });
    return { realm, owner: found !== 'epc' && found.owner ? nameOf(directory, found.owner) : undefined };
  });
  const reasons = [subscriber, visited].flatMap((found) =>
    found !== 'epc' && found.owner && found.clue && (found === visited || found.clue.kind !== 'realm')
      ? `The ${CLUE_LABELS[found.clue.kind]} ${found.clue.value} names ${nameOf(directory, found.owner)}.`
      : [],
  );
  if (network && !readsNewAttributes(directory))
    reasons.push('No operator has a TADIG code, WBA ID or PLMN, so the network that a record names is not read.');
  const answer = (verdict: NaiRoute['verdict'], title: string, notes: string[], link?: NaiRoute['link']): NaiRoute => ({
    user,
    hops,
    verdict,
    title,
    notes: [...reasons, ...notes],
    link,
  });

  if (subscriber === 'epc')
    return answer('not-billed', 'A 3GPP subscriber', [
      'The 3GPP core bills it. Its records are counted and discarded.',
    ]);
  if (!subscriber.clue)
    return answer('waits', 'It has no realm, so it cannot be routed', ['Its sessions wait in suspense.']);
  const unknown = [subscriber, visited].find(({ owner }) => !owner)?.clue;
  if (unknown) {
    const notes = [
      `Its sessions wait in suspense until an operator has this ${unknown.kind === 'realm' ? 'realm' : 'ID'}.`,
    ];
    const cure = MANAGERS.includes(ctx.actor.role) ? cureFor(unknown) : undefined;
    return answer(
      'waits',
      describeUnknown(unknown).replace(/\.$/, ''),
      notes,
      cure ?? { href: '/partners', label: 'Partners' },
    );
  }
  const home = directory.operators.get(subscriber.owner!)!;

  const contracts = await loadContracts(ctx.db);
  const today = dayOf(ctx.now());
  if (visited.owner !== directory.self.wriCode) {
    const [name, link] = [
      nameOf(directory, visited.owner!),
      { href: `/partners/${visited.owner}`, label: 'That partner' },
    ];
    if (home.wriCode !== directory.self.wriCode)
      return answer('waits', `A subscriber of ${home.name}, on the network of ${name}`, [
        'Neither is ours, so its sessions wait in suspense.',
      ]);
    const isAgreed = termsInForce(contracts.get(visited.owner!), 'outbound', today) !== undefined;
    const note = isAgreed
      ? `${name} bills us for its sessions, and we check that.`
      : 'No commercial agreement lets it roam there today, so its sessions wait in suspense.';
    return answer(isAgreed ? 'billed' : 'waits', `One of our own subscribers, on the network of ${name}`, [note], link);
  }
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
