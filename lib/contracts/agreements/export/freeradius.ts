import { siteOf } from '@/lib/contracts/agreements/terms/technical';
import { allRealmsOf } from '@/lib/contracts/partners/identifiers';
import { block, configFile, quoted, SECRET_PLACEHOLDER, type ConfigSource } from './config-text';

const SECRET = `secret = "${SECRET_PLACEHOLDER}"`;
const addressLine = (host: string): string => `${host.includes(':') ? 'ipv6addr' : 'ipaddr'} = ${host}`;

/** Sends the requests of the partners' subscribers on our network to their home AAA servers. */
export function proxyConf(source: ConfigSource): string {
  const { self, partners, terms } = source;
  if (!terms.networks[self.wriCode])
    return configFile('proxy.conf', source, [['# No subscriber of theirs roams on this network: nothing to proxy.']]);
  // Members behind one hub share its servers, and FreeRADIUS refuses a server that is defined twice.
  const defined = new Map<string, string>();
  const paragraphs = partners.flatMap((partner) => {
    const { wriCode, name } = partner;
    const servers = siteOf(terms.technical, wriCode).aaaServers;
    if (servers.length === 0) return [[`# ${wriCode} ${quoted(name)} has no AAA server in the agreement.`]];
    const entries = [[`# ${wriCode} ${quoted(name)}`]];
    for (const type of ['auth', 'acct'] as const) {
      const members = servers.map((server, index) => {
        const port = server[`${type}Port`];
        const key = `${server.host} ${port}`;
        if (!defined.has(key)) {
          defined.set(key, `${wriCode}_${type}_${index + 1}`);
          const settings = [`type = ${type}`, addressLine(server.host), `port = ${port}`, SECRET];
          entries.push(block(`home_server ${defined.get(key)}`, settings));
        }
        return `home_server = ${defined.get(key)}`;
      });
      entries.push(block(`home_server_pool ${wriCode}_${type}`, ['type = fail-over', ...new Set(members)]));
    }
    const routing = [`auth_pool = ${wriCode}_auth`, `acct_pool = ${wriCode}_acct`, 'nostrip'];
    return [...entries, ...allRealmsOf(partner).map((realm) => block(`realm ${realm}`, routing))];
  });
  return configFile('proxy.conf', source, paragraphs);
}

/** Lets the partners' AAA proxies ask about our subscribers on their networks. */
export function clientsConf(source: ConfigSource): string {
  const { partners, terms } = source;
  const admitted = new Set<string>();
  const paragraphs = partners.flatMap(({ wriCode, name }) => {
    const title = `# ${wriCode} ${quoted(name)}`;
    if (!terms.networks[wriCode]) return [[`${title}: no subscriber of ours roams there, so it is no client.`]];
    const servers = siteOf(terms.technical, wriCode).aaaServers;
    if (servers.length === 0) return [[`${title} has no AAA server in the agreement.`]];
    const hosts = servers.map(({ host }) => host).filter((host) => !admitted.has(host) && admitted.add(host));
    const settings = [SECRET, 'require_message_authenticator = yes', 'nas_type = other'];
    return [
      [title],
      ...hosts.map((host, index) => block(`client ${wriCode}_${index + 1}`, [addressLine(host), settings])),
    ];
  });
  return configFile('clients.conf', source, paragraphs);
}
