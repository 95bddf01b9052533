import { lookup } from 'node:dns/promises';
import { request as requestHttp } from 'node:http';
import { request as requestHttps } from 'node:https';
import ipaddr from 'ipaddr.js';
import type { LookupFunction } from 'node:net';

const TIMEOUT_SECONDS = 15;
const OWN_NETWORKS = ['loopback', 'private', 'uniqueLocal', 'carrierGradeNat'];

/** Why a message may not go to an IP address. A cloud's metadata service is link-local, or else speaks only plain HTTP. */
export function addressFault(address: string, isEncrypted: boolean): string | undefined {
  const range = ipaddr.process(address).range();
  if (range !== 'unicast' && !OWN_NETWORKS.includes(range))
    return `${address} is not the address of an ordinary server`;
  if (!isEncrypted && !['loopback', 'private'].includes(range))
    return `${address} is outside your network, so the address must begin with https://`;
}

/** Gives the answer's status. It follows no redirect, and reads no body. */
export async function postMessage(url: URL, headers: Record<string, string>, body: string): Promise<number> {
  const isEncrypted = url.protocol === 'https:';
  const found = await lookup(url.hostname.replace(/^\[|\]$/g, ''), { all: true });
  const [fault] = found.flatMap(({ address }) => addressFault(address, isEncrypted) ?? []);
  if (fault) throw new Error(fault);
  // The connection goes to the addresses that were checked, whatever the name says by now.
  const checked: LookupFunction = (_name, { all }, done) =>
    all ? done(null, found) : done(null, found[0].address, found[0].family);

  return new Promise((resolve, reject) => {
    const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
    (isEncrypted ? requestHttps : requestHttp)(url, { method: 'POST', headers, lookup: checked, agent: false, signal })
      .once('response', (response) => {
        resolve(response.statusCode!);
        response.destroy();
      })
      .on('error', (error) => reject(signal.aborted ? new Error(`No answer in ${TIMEOUT_SECONDS} seconds`) : error))
      .end(body);
  });
}
