import * as oauth from 'oauth4webapi';
import { log } from '@/lib/core/jobs/log';
import type { OidcIdentity } from './sign-in-with-oidc';

type Claims = { email?: unknown; email_verified?: unknown };

export interface OidcClient {
  issuer: string;
  clientId: string;
  /** Whether an address counts as verified when the provider does not say. */
  trustsEmail: boolean;
}

const ANSWER_MS = 10_000;

/** The library refuses an answer about another subject. */
async function askUserInfo({ issuer, clientId }: OidcClient, subject: string, accessToken: string): Promise<Claims> {
  const url = new URL(issuer);
  const options = { signal: AbortSignal.timeout(ANSWER_MS), [oauth.allowInsecureRequests]: url.protocol === 'http:' };
  const server = await oauth.processDiscoveryResponse(url, await oauth.discoveryRequest(url, options));
  const client = { client_id: clientId };
  const response = await oauth.userInfoRequest(server, client, accessToken, options);
  return oauth.processUserInfoResponse(server, client, subject, response);
}

/**
 * From the ID token, or from UserInfo where the token does not settle it. An address and its verification always come
 * from the same place. Users who have signed in before need no address, so a failure here does not stop them.
 */
export async function findAddress(
  client: OidcClient,
  signIn: { subject: string; idToken: Claims; accessToken: string },
): Promise<Pick<OidcIdentity, 'email' | 'emailVerified'>> {
  let claims = signIn.idToken;
  if (!claims.email || (claims.email_verified === undefined && !client.trustsEmail)) {
    try {
      claims = await askUserInfo(client, signIn.subject, signIn.accessToken);
    } catch (error) {
      log.warn({ cause: (error as Error).message }, "The provider's UserInfo could not be read");
    }
  }
  return { email: claims.email, emailVerified: String(claims.email_verified ?? client.trustsEmail) === 'true' };
}
