import type { Usage } from '@/lib/usage/rating/rate-session';
import { GIGAWORD } from '@/lib/usage/accounting/record';
import type { Finding, Setting, Suspect } from './cause';

const SCALES = [
  { factor: 1.024, unit: 'kilobytes', slack: 1024 },
  { factor: 1.024 ** 2, unit: 'megabytes', slack: 1024 },
];

/** Finds what turns the home operator's volumes into the billed ones. The caller checks the charge. */
export function explainUsage({ biller, checker }: Setting, suspect: Suspect): Finding | undefined {
  const { billed, home, terms } = suspect;
  if (suspect.code !== 'USAGE_MISMATCH' || !home) return undefined;
  if (suspect.homeIsIncomplete) {
    const sentence = `${checker} has no final Stop for these sessions, so its records end early. The charges follow the agreed tariff.`;
    return {
      cause: { key: 'no-stop', kind: 'accounting_gap', title: 'Accounting ends early', sentence },
      odds: Infinity,
    };
  }
  if (billed.duration - home.duration > terms.tolerance.durationSeconds) return undefined;

  const gap = Math.max(Math.abs(billed.upload - home.upload), Math.abs(billed.download - home.download));
  /** The odds against the billed volumes coming this close to those by chance; 0 where they are not close. */
  const oddsOfBeing = (volumes: Omit<Usage, 'duration'>, slack: number): number => {
    const miss = Math.max(Math.abs(billed.upload - volumes.upload), Math.abs(billed.download - volumes.download));
    return miss <= slack ? gap / (2 * miss + 1) : 0;
  };
  const slack = terms.tolerance.volumeBytes;

  const swapped = oddsOfBeing({ upload: home.download, download: home.upload }, slack);
  if (swapped > 1) {
    const sentence = `What ${biller} bills as upload, ${checker} has as download, and the other way round. Swapping them gives the billed charges exactly.`;
    return {
      cause: { key: 'swapped', kind: 'swapped', title: 'Upload and download swapped', sentence },
      odds: swapped,
    };
  }

  const wrap = (from: number, to: number): number => from + Math.round((to - from) / GIGAWORD) * GIGAWORD;
  const wrapped = oddsOfBeing(
    { upload: wrap(home.upload, billed.upload), download: wrap(home.download, billed.download) },
    slack,
  );
  if (wrapped > 1 && gap > GIGAWORD / 2) {
    const sentence = `The volumes of ${biller} and ${checker} differ by a multiple of 4 GiB: one side has lost or added a Gigawords counter. Adding it gives the billed charges exactly.`;
    return {
      cause: { key: 'gigawords', kind: 'gigawords', title: 'Off by a multiple of 4 GiB', sentence },
      odds: wrapped,
    };
  }

  for (const { factor, unit, slack } of SCALES) {
    const odds = oddsOfBeing({ upload: home.upload * factor, download: home.download * factor }, slack);
    if (odds <= 1) continue;
    const sentence = `The volumes of ${biller} are those of ${checker} counted in ${unit} of 1000 and turned back into bytes with 1024. That gives the billed charges exactly.`;
    return { cause: { key: `scaled:${unit}`, kind: 'kilobyte', title: '1000 against 1024', sentence }, odds };
  }
  return undefined;
}
