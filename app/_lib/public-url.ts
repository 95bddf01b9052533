import { headers } from 'next/headers';

/** The full address of a path, for a link that is passed to someone else. */
export async function publicUrl(path: string): Promise<string> {
  return new URL(path, process.env.ROAMLEDGER_URL ?? (await headers()).get('origin') ?? undefined).href;
}
