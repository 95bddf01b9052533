import { NextResponse, type NextRequest } from 'next/server';

/** Sets each page's content security policy. Access is checked by the pages themselves, never here. */
export function proxy(request: NextRequest): NextResponse {
  const nonce = btoa(crypto.randomUUID());
  const policy = [
    "default-src 'self'",
    `script-src 'nonce-${nonce}' 'strict-dynamic'${process.env.NODE_ENV === 'development' ? " 'unsafe-eval'" : ''}`,
    // Charts and dialogs position themselves with style attributes, which cannot carry a nonce.
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data: blob:",
    "object-src 'none'",
    "base-uri 'none'",
    "form-action 'self'",
    "frame-ancestors 'none'",
  ].join('; ');

  const headers = new Headers(request.headers);
  headers.set('Content-Security-Policy', policy);
  headers.set('x-roamledger-path', request.nextUrl.pathname + request.nextUrl.search);
  const response = NextResponse.next({ request: { headers } });
  response.headers.set('Content-Security-Policy', policy);
  if (process.env.ROAMLEDGER_URL?.startsWith('https:'))
    response.headers.set('Strict-Transport-Security', 'max-age=31536000');
  return response;
}

// Next holds in memory the body of every request that passes through here, so uploads and actions go around it.
export const config = {
  matcher: [
    {
      source: '/((?!api/|_next/|schemas/|samples/|icon.svg|favicon.ico).*)',
      missing: [{ type: 'header', key: 'next-action' }],
    },
  ],
};
