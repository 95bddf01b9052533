import { readdirSync, readFileSync } from 'node:fs';
import { packagePath } from '@/db/install/package-root';

// The worked month in e2e/fixtures/month: its files, and what they must come to.

export const PERIOD = '2026-10';
export const DAYS = ['2026-10-29', '2026-10-30', '2026-10-31'];

export const monthFile = (name: string): string => packagePath('e2e/fixtures/month', name);
export const monthFolder = (name: string): string[] =>
  readdirSync(monthFile(name))
    .sort()
    .map((file) => monthFile(`${name}/${file}`));

interface Round {
  answers: Record<string, object>;
  netting: Record<string, string>[];
}

interface Results {
  round1: Round;
  round2: Round;
  summaries: Record<string, object>;
  invoices: Record<string, string>[];
}

export const expectedResults = (): Results => JSON.parse(readFileSync(monthFile('expected/results.json'), 'utf8'));
export const setupFiles = (): string[] => [monthFile('setup.json'), monthFile('rates.csv')];
