import NextAuth, { CredentialsSignin, type NextAuthConfig } from 'next-auth';
import type { Provider } from 'next-auth/providers';
import Credentials from 'next-auth/providers/credentials';
import { cache } from 'react';
import { signInToDemo } from '@/lib/core/auth/users/create-demo-users';
import { isRefusal } from '@/lib/core/auth/is-refusal';
import { findAddress } from '@/lib/core/auth/sign-in/oidc-address';
import { signInWithOidc } from '@/lib/core/auth/sign-in/sign-in-with-oidc';
import { signInWithPassword } from '@/lib/core/auth/sign-in/sign-in-with-password';
import { endSignIn, findViewer, SIGN_IN_SECONDS, type Viewer } from '@/lib/core/auth/sign-in/sign-ins';
import { log } from '@/lib/core/jobs/log';
import { anonymousContext, database } from './app-context';
import { localPath } from './local-path';

const { env } = process;

// Behind a reverse proxy, the provider must send people back to the public address.
if (env.ROAMLEDGER_URL) env.AUTH_URL ??= env.ROAMLEDGER_URL;

/** The name on the single sign-on button, or null when none is configured. */
export function oidcName(): string | null {
  return env.ROAMLEDGER_OIDC_ISSUER ? env.ROAMLEDGER_OIDC_NAME || 'single sign-on' : null;
}

function oidcProviders(): Provider[] {
  const name = oidcName();
  if (!name) return [];
  const client = { clientId: env.ROAMLEDGER_OIDC_CLIENT_ID, clientSecret: env.ROAMLEDGER_OIDC_CLIENT_SECRET };
  return [
    {
      id: 'oidc',
      type: 'oidc',
      name,
      issuer: env.ROAMLEDGER_OIDC_ISSUER,
      checks: ['pkce', 'state', 'nonce'],
      ...client,
    },
  ];
}

/** next-auth passes on only errors of its own, so a refusal travels inside one. */
async function admit(signIn: Promise<string>): Promise<{ id: string }> {
  try {
    return { id: await signIn };
  } catch (error) {
    throw isRefusal(error) ? Object.assign(new CredentialsSignin(), { refusal: error }) : error;
  }
}

/** The last entry is the one that the nearest proxy added; a client can forge the others. */
function clientAddress(request: Request): string | undefined {
  return request.headers.get('x-forwarded-for')?.split(',').at(-1)?.trim().slice(0, 64);
}

// The cookie holds nothing but the id of a row in sign_ins, as the token's subject.
function config(): NextAuthConfig {
  return {
    trustHost: true,
    session: { strategy: 'jwt', maxAge: SIGN_IN_SECONDS },
    pages: { signIn: '/sign-in', error: '/sign-in' },
    providers: [
      Credentials({
        id: 'password',
        authorize: (input, request) => admit(signInWithPassword(anonymousContext(), input, clientAddress(request))),
      }),
      Credentials({ id: 'demo', authorize: (input) => admit(signInToDemo(anonymousContext(), input.account)) }),
      ...oidcProviders(),
    ],
    callbacks: {
      async signIn({ user, account, profile }) {
        if (account?.type !== 'oidc') return true;
        const [issuer, subject] = [String(profile?.iss), account.providerAccountId];
        const address = await findAddress(
          { issuer, clientId: env.ROAMLEDGER_OIDC_CLIENT_ID!, trustsEmail: env.ROAMLEDGER_OIDC_TRUST_EMAIL === '1' },
          { subject, idToken: profile ?? {}, accessToken: account.access_token! },
        );
        const signInId = await signInWithOidc(anonymousContext(), { issuer, subject, ...address });
        if (signInId) user.id = signInId;
        return signInId !== null;
      },
      // Next reports 127.0.0.1 as localhost, where the browser has no cookie, so the base is our own setting.
      redirect({ url, baseUrl }) {
        const { origin } = new URL(env.AUTH_URL ?? baseUrl);
        return origin + localPath(url.startsWith(`${origin}/`) ? url.slice(origin.length) : url);
      },
      jwt: ({ token }) => ({ sub: token.sub }),
      session: ({ session, token }) => ({ expires: session.expires, user: { id: token.sub } }),
    },
    events: {
      async signOut(message) {
        if ('token' in message && message.token?.sub) await endSignIn(database(), message.token.sub);
      },
    },
    logger: {
      error(error) {
        // Refused sign-ins are in the audit log, and a cookie from another install only means "signed out".
        const expected = ['CredentialsSignin', 'AccessDenied', 'JWTSessionError'];
        if (!('type' in error && expected.includes(String(error.type)))) log.error({ err: error }, 'Sign-in failed');
      },
    },
  };
}

export const { handlers, auth, signIn, signOut } = NextAuth(config);

export const currentViewer = cache(async (): Promise<Viewer | null> => {
  const signInId = (await auth())?.user?.id;
  return signInId ? findViewer(anonymousContext(), signInId) : null;
});
