import { loadContracts } from '@/lib/contracts/agreements/load-contracts';
import { maySee, type Context } from '@/lib/core/auth/actor';
import { loadDirectory, nameOf } from '@/lib/contracts/partners/directory';

/** The partners that have a signed agreement: their names by WRI code. */
export async function contractedPartners(ctx: Context): Promise<Map<string, string>> {
  const [directory, contracts] = await Promise.all([loadDirectory(ctx.db), loadContracts(ctx.db)]);
  const codes = [...contracts.keys()].filter((code) => maySee(ctx.actor, code)).sort();
  return new Map(codes.map((code) => [code, nameOf(directory, code)]));
}
