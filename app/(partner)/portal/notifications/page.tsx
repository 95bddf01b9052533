import type { ReactNode } from 'react';
import { saveTopics } from '@/app/(partner)/portal/actions';
import { markRead, readAll } from '@/app/_shared/notifications/actions';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import { NotificationsPage } from '@/components/notifications/notifications-page';
import { Mail } from 'lucide-react';
import { Checkbox, FormDialog } from '@/components/ui';
import { mailedTopics, TOPICS, type Topic } from '@/lib/core/notifications/topics';

export const metadata = { title: 'Notifications' };

export default async function Page({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(['partner']);
  const mailed = await mailedTopics(ctx);
  const actions = (
    <FormDialog
      trigger="E-mail choices"
      icon={<Mail />}
      title="What you get by e-mail"
      description="Everything still shows here."
      action={saveTopics}
    >
      {Object.entries(TOPICS).map(([topic, { label }]) => (
        <Checkbox
          key={topic}
          name="topics[]"
          value={topic}
          label={label}
          defaultChecked={mailed.includes(topic as Topic)}
        />
      ))}
    </FormDialog>
  );
  return <NotificationsPage ctx={ctx} params={await searchParams} {...{ markRead, readAll, actions }} />;
}
