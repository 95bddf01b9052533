import type { Command } from 'commander';
import { sql } from 'drizzle-orm';
import { seedDemo } from '@/lib/demo/seed-demo';
import { Refusal } from '@/lib/core/errors/refusal';
import { withContext } from '../../with-context';

/** Started by `serve --demo`, so that the memory it takes is given back. */
export function register(program: Command): void {
  program.command('run-demo-seed', { hidden: true }).action(async () => {
    if (!process.send) throw new Refusal('Use `roamledger serve --demo`: the demo has a database of its own.');
    await withContext(async (ctx) => {
      await seedDemo(ctx);
      await ctx.db.execute(sql`analyze`);
    });
  });
}
