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
  const { acknowledgements, unanswered, rejects, rejectedSessions, waiting, fingerprint } = drafts;
  const count = acknowledgements + unanswered + rejects;
  if (count === 0) return null;
  const answers = [
    acknowledgements > 0 && plural(acknowledgements, 'acknowledgement'),
    rejects > 0 &&
      `${plural(rejects, 'reject')}${rejectedSessions > 0 ? ` of ${plural(rejectedSessions, 'session')}` : ''}`,
  ];
  const description = [
    count > unanswered && `Partners get ${answers.filter(Boolean).join(' and ')}.`,
    unanswered > 0 && `Nothing is returned of ${plural(unanswered, 'TAP file')}.`,
    waiting > 0 && `${plural(waiting, 'further answer')} must wait for an exchange rate.`,
    'A released answer cannot be changed.',
  ];
  return (
    <ActionButton
      action={action.bind(null, fingerprint)}
      confirm={{
        title: `Release ${plural(count, 'answer')}?`,
        description: description.filter(Boolean).join(' '),
        label: 'Release all',
      }}
    >
      Release all answers
    </ActionButton>
  );
}
