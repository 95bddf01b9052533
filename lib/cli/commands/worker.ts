import type { Command } from 'commander';
import { dataFolder } from '@/db/embedded';
import { supervise } from '../serve/supervise';

export function register(program: Command): void {
  program
    .command('worker')
    .description('run a worker alone: jobs, the schedule and the RADIUS listener')
    .action(() =>
      supervise({ folder: dataFolder(), databaseUrl: process.env.DATABASE_URL }, async ({ start }) => {
        if (await start('worker', ['run-worker']).ready) console.log('The worker is running.');
      }),
    );
}
