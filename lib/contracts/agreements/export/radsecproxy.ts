import { RADSEC_PORT, siteOf } from '@/lib/contracts/agreements/terms/technical';
import { allRealmsOf, operatorNameOf } from '@/lib/contracts/partners/identifiers';
import { block, configFile, type ConfigSource, quoted, SECRET_PLACEHOLDER } from './config-text';

const bracketed = (host: string): string => (host.includes(':') ? `[${host}]` : host);

/** Passes the partners' subscribers on to their home servers, under our Operator-Name, and lets their proxies ask ours. */
export function radsecproxyConf(source: ConfigSource): string {
  const { self, partners, terms } = source;
  const isTls = terms.technical.interconnect === 'radsec';
  // RFC 6614 fixes the secret of RADIUS over TLS.
  const transport = isTls ? ['type tls', 'secret radsec'] : ['type udp', `secret ${SECRET_PLACEHOLDER}`];
  const rewrite = `operator-name-${partners[0].wriCode}`;
  const weAreVisited = terms.networks[self.wriCode] !== undefined;

  const paragraphs = partners.flatMap((partner) => {
    const { wriCode, name } = partner;
    const title = `# ${wriCode} ${quoted(name)}`;
    const hosts = siteOf(terms.technical, wriCode).aaaServers;
    if (hosts.length === 0) return [[`${title} has no AAA server in the agreement.`]];

    const clients = terms.networks[wriCode]
      ? hosts.map(({ host }, index) => block(`client ${wriCode}_${index + 1}`, [`host ${bracketed(host)}`, transport]))
      : [];
    if (!weAreVisited) return [[title], ...clients];

    const servers = hosts.flatMap(({ host, authPort, acctPort, radsecPort = RADSEC_PORT }, index) =>
      Object.entries(isTls ? { tls: radsecPort } : { auth: authPort, acct: acctPort }).map(([use, port]) => ({
        use,
        id: `${wriCode}_${use}_${index + 1}`,
        lines: [`host ${bracketed(host)}`, `port ${port}`, transport, `rewriteOut ${rewrite}`],
      })),
    );
    const routing = [
      ...servers.filter(({ use }) => use !== 'acct').map(({ id }) => `server ${id}`),
      ...servers.filter(({ use }) => use !== 'auth').map(({ id }) => `accountingServer ${id}`),
    ];
    return [
      [title],
      ...clients,
      ...servers.map(({ id, lines }) => block(`server ${id}`, lines)),
      ...allRealmsOf(partner).map((realm) => block(`realm ${realm}`, routing)),
    ];
  });

  return configFile('radsecproxy.conf', source, [
    [`# Include this after your own ${isTls ? '"tls default" block' : 'options'}, and before any "realm *".`],
    ...(weAreVisited ? [block(`rewrite ${rewrite}`, [`supplementAttribute 126:'${operatorNameOf(self)}`])] : []),
    ...paragraphs,
  ]);
}
