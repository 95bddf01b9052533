import type { Secret } from '@/components/ui';
import type { Context } from '@/lib/core/auth/actor';
import { linkLife, mailLink, type UserLink } from '@/lib/core/auth/users/mail-link';
import { publicUrl } from './public-url';

/** Mails a user's link where that is set up, and shows it once to whoever made it. */
export async function handOverLink(ctx: Context, link: UserLink): Promise<{ data: { secret: Secret } }> {
  const label = link.kind === 'invite' ? 'Invitation link' : 'Reset link';
  const mailed = (await mailLink(ctx, link)) ?? 'Pass it on yourself.';
  const hint = `${mailed} It is shown only now, and works once, within ${linkLife(link.kind)}.`;
  return { data: { secret: { label, value: await publicUrl(link.path), hint } } };
}
