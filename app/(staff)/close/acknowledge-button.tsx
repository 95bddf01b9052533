import type { ReactNode } from 'react';
import { ActionButton, plural } from '@/components/ui';
import type { ClearingFile } from '@/db/schema/clearing';
import { draftFingerprint } from '@/lib/clearing/judge/draft-answers';
import { acknowledgeSummaries } from './actions';

export function AcknowledgeButton({ files }: { files: ClearingFile[] }): ReactNode {
  if (files.length === 0) return null;
  const seen = files.map((file) => ({ fileId: file.id, fingerprint: draftFingerprint(file) }));
  const label = `Acknowledge ${plural(files.length, 'X4 file')}`;
  const description = 'Each agrees with the daily files that we accepted. One that differs is answered by itself.';
  return (
    <ActionButton
      action={acknowledgeSummaries.bind(null, seen)}
      confirm={{ title: `${label}?`, description, label: 'Acknowledge' }}
    >
      {label}
    </ActionButton>
  );
}
