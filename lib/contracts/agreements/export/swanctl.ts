import { CIPHERS, DH_GROUPS, INTEGRITY, type Ipsec } from '@/lib/contracts/agreements/terms/ipsec';
import { siteOf } from '@/lib/contracts/agreements/terms/technical';
import { block, configFile, quoted, SECRET_PLACEHOLDER, type ConfigSource } from './config-text';

/** GCM carries its own integrity, so there the hash serves only as IKE's pseudo-random function. */
function proposals({ ike, esp }: Ipsec): { ike: string; esp: string } {
  const group = DH_GROUPS[ike.dhGroup].keyword;
  const ikeHash = (ike.encryption.endsWith('gcm') ? 'prf' : '') + INTEGRITY[ike.integrity].keyword;
  const espHash = !esp.encryption.endsWith('gcm') && INTEGRITY[esp.integrity].keyword;
  return {
    ike: [CIPHERS[ike.encryption].keyword, ikeHash, group].join('-'),
    esp: [CIPHERS[esp.encryption].keyword, espHash, esp.perfectForwardSecrecy && group].filter(Boolean).join('-'),
  };
}

/** Keys are renewed at nine tenths of the agreed lifetime, which is the hard limit. */
const renewal = (lifetime: number): number => Math.floor(lifetime * 0.9);

/** Each child's local and remote selectors. IKEv1 agrees on only one pair for a child, so every pair gets its own. */
function selectors(version: number, ...networks: [string[], string[]]): string[][] {
  const [local, remote] = networks.map((ranges) => (ranges.length > 0 ? ranges : ['dynamic']));
  if (version === 2) return [[local.join(', '), remote.join(', ')]];
  const pairs = local.flatMap((ours) => remote.map((theirs) => [ours, theirs]));
  const ofOneFamily = pairs.filter(
    (pair) => pair.includes('dynamic') || pair[0].includes(':') === pair[1].includes(':'),
  );
  return ofOneFamily.length > 0 ? ofOneFamily : pairs;
}

export function swanctlConf(source: ConfigSource): string {
  const { technical } = source.terms;
  const { ipsec } = technical;
  const ours = siteOf(technical, source.self.wriCode);
  if (!ipsec || !ours.ipsecPeer)
    return configFile('swanctl.conf', source, [['# The agreement has no IPsec profile, or no peer address of ours.']]);

  const { ike, esp } = ipsec;
  const partners = source.partners.map((partner) => ({ ...partner, site: siteOf(technical, partner.wriCode) }));
  const connections = partners.map(({ wriCode, name, site }) => {
    if (!site.ipsecPeer) return [`# ${wriCode} ${quoted(name)} has no IPsec peer in the agreement.`];
    const pairs = selectors(ike.version, ours.ipsecNetworks, site.ipsecNetworks);
    const children = pairs.map(([local, remote], index) =>
      block(`roaming-${wriCode}${pairs.length > 1 ? `-${index + 1}` : ''}`, [
        'mode = tunnel',
        `local_ts = ${local}`,
        `remote_ts = ${remote}`,
        `esp_proposals = ${proposals(ipsec).esp}`,
        `rekey_time = ${renewal(esp.lifetimeSeconds)}s`,
        `life_time = ${esp.lifetimeSeconds}s`,
        'start_action = trap',
      ]),
    );
    return block(`roaming-${wriCode}`, [
      `# ${quoted(name)}`,
      `version = ${ike.version}`,
      `local_addrs = ${ours.ipsecPeer}`,
      `remote_addrs = ${site.ipsecPeer}`,
      `proposals = ${proposals(ipsec).ike}`,
      `${ike.version === 1 ? 'reauth_time' : 'rekey_time'} = ${renewal(ike.lifetimeSeconds)}s`,
      `over_time = ${ike.lifetimeSeconds - renewal(ike.lifetimeSeconds)}s`,
      block('local', ['auth = psk', `id = ${ours.ipsecPeer}`]),
      block('remote', ['auth = psk', `id = ${site.ipsecPeer}`]),
      block('children', children),
    ]);
  });
  const secrets = partners
    .filter(({ site }) => site.ipsecPeer)
    .map(({ wriCode, site }) =>
      block(`ike-${wriCode}`, [`id = ${site.ipsecPeer}`, `secret = "${SECRET_PLACEHOLDER}"`]),
    );
  return configFile('swanctl.conf', source, [block('connections', connections), block('secrets', secrets)]);
}
