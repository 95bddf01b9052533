import type { Command } from 'commander';
import { inTransaction } from '@/lib/core/auth/actor';
import { createResetLink } from '@/lib/core/auth/users/create-reset-link';
import { userList } from '@/lib/core/auth/users/list-users';
import { mailLink } from '@/lib/core/auth/users/mail-link';
import { resetTwoStep } from '@/lib/core/auth/sign-in/two-step';
import { NotFound } from '@/lib/core/errors/refusal';
import { withContext } from '../with-context';

/** The way back in for the only administrator. */
export function register(program: Command): void {
  program
    .command('reset-link')
    .description('print a one-time link at which a user chooses a new password')
    .argument('<email>', "the user's e-mail address")
    .option('--two-step', 'also turn off their two-step sign-in')
    .action((email: string, options: { twoStep?: boolean }) =>
      withContext(async (ctx) => {
        const user = (await userList(ctx).rows()).find((candidate) => candidate.email === email.trim().toLowerCase());
        if (!user) throw new NotFound(`No user has the address ${email}.`);
        const { kind, path } = await inTransaction(ctx, async (tx) => {
          if (options.twoStep) await resetTwoStep(tx, user.id);
          return createResetLink(tx, user.id);
        });
        const origin = process.env.ROAMLEDGER_URL;
        console.log(origin ? new URL(path, origin).href : `Open this path on the portal: ${path}`);
        const mailed = await mailLink(ctx, { userId: user.id, kind, path });
        if (mailed) console.error(mailed);
      }),
    );
}
