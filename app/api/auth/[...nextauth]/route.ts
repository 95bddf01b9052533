import type { NextRequest } from 'next/server';
import { refuse } from '@/app/_lib/answer-route';
import { handlers } from '@/app/_lib/auth';

/** next-auth takes a callbackUrl that is no web address for a fault of the server's. */
function refuseOddCallback({ nextUrl }: NextRequest): Response | undefined {
  const isSound = (url: string): boolean => /^(\/|https?:\/\/)/i.test(url) && URL.canParse(url, nextUrl.origin);
  if (nextUrl.searchParams.getAll('callbackUrl').filter(Boolean).every(isSound)) return undefined;
  return refuse(400, 'callbackUrl: Give a path or a web address');
}

export const GET = async (request: NextRequest): Promise<Response> =>
  refuseOddCallback(request) ?? handlers.GET(request);
export const POST = async (request: NextRequest): Promise<Response> =>
  refuseOddCallback(request) ?? handlers.POST(request);
