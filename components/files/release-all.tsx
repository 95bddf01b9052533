import type { ReactNode } from 'react';
import { ActionButton, plural } from '@/components/ui';
import type { DraftsPreview } from '@/lib/clearing/judge/draft-answers';
import type { FileActions } from './screen';

export function ReleaseAll({
  drafts,
  action,
}: {
  drafts: DraftsPreview;
  action: FileActions['releaseAll'];
}): ReactNode {
  const { acknowledgements, rejects, rejectedSessions, waiting, fingerprint } = drafts;
  if (acknowledgements + rejects === 0) return null;
  const answers = [
    acknowledgements > 0 && plural(acknowledgements, 'acknowledgement'),
    rejects > 0 &&
      `${plural(rejects, 'reject')}${rejectedSessions > 0 ? ` of ${plural(rejectedSessions, 'session')}` : ''}`,
  ];
  const description = [
    `Partners get ${answers.filter(Boolean).join(' and ')}.`,
    waiting > 0 && `${plural(waiting, 'further answer')} must wait for an exchange rate.`,
    'A released answer cannot be changed.',
  ];
  return (
    <ActionButton
      action={action.bind(null, fingerprint)}
      confirm={{
        title: `Release ${plural(acknowledgements + rejects, 'answer')}?`,
        description: description.filter(Boolean).join(' '),
        label: 'Release all',
      }}
    >
      Release all answers
    </ActionButton>
  );
}
