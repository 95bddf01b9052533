import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { users } from '@/db/schema/auth';
import { requireRole, type Context } from '@/lib/core/auth/actor';
import { validate } from '@/lib/core/errors/refusal';

/** What a partner's user can choose to get by e-mail. A notice's topic follows from the page that it leads to. */
export const TOPICS = {
  bills: { label: 'Bills and answers', pages: ['files'] },
  disputes: { label: 'Disputes', pages: ['disputes'] },
  money: { label: 'Statements and invoices', pages: ['netting', 'invoices', 'account'] },
  usage: { label: 'High usage', pages: ['alerts'] },
  agreement: { label: 'The agreement and your details', pages: ['agreement', 'company'] },
};
export type Topic = keyof typeof TOPICS;

const NAMES = Object.keys(TOPICS) as Topic[];

export function topicOf(href: string): Topic | undefined {
  const page = /^\/portal\/(\w+)/.exec(href)?.[1] ?? '';
  return NAMES.find((topic) => TOPICS[topic].pages.includes(page));
}

export async function mailedTopics({ db, actor }: Context): Promise<Topic[]> {
  requireRole(actor, ['partner']);
  const [user] = await db
    .select()
    .from(users)
    .where(eq(users.id, actor.userId ?? 0));
  return NAMES.filter((topic) => !user?.mutedTopics.includes(topic));
}

/** Those that are off are stored, so that a topic which is added later starts on. */
export async function chooseTopics({ db, actor }: Context, input: unknown): Promise<void> {
  requireRole(actor, ['partner']);
  const wanted = validate(z.array(z.enum(NAMES)), input);
  const mutedTopics = NAMES.filter((topic) => !wanted.includes(topic));
  await db
    .update(users)
    .set({ mutedTopics })
    .where(eq(users.id, actor.userId ?? 0));
}
