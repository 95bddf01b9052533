import type { ReactNode } from 'react';
import { Badge, type Tone } from '@/components/ui';
import type { DifferenceCode, Outcome } from '@/db/schema/clearing';
import { FILE_STATES } from '@/lib/clearing/files/file-state';
import { codeLabel, OUTCOME_LABELS } from '@/lib/clearing/files/labels';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';

const OUTCOME_TONES: Partial<Record<Outcome, Tone>> = {
  open: 'danger',
  accepted: 'success',
  upheld: 'success',
  settled: 'success',
};

export function FileBadge({ file }: { file: VisibleFile }): ReactNode {
  const { label, tone } = FILE_STATES[file.state];
  return (
    <span className="inline-flex gap-1">
      <Badge tone={tone}>{label}</Badge>
      {file.isTest && <Badge>Test</Badge>}
    </span>
  );
}

/** Until the answer is released, a reject is only what we mean to say. */
export function OutcomeBadge({
  outcome,
  draft,
  manual,
}: {
  outcome: Outcome;
  draft?: boolean;
  manual?: boolean;
}): ReactNode {
  const pending = draft && outcome === 'open';
  return (
    <Badge tone={pending ? 'warning' : OUTCOME_TONES[outcome]}>
      {pending ? 'To reject' : OUTCOME_LABELS[outcome]}
      {manual && (pending || outcome === 'accepted') && ' by hand'}
    </Badge>
  );
}

export function Reason({ code, file }: { code: DifferenceCode; file: Pick<VisibleFile, 'sentByReader'> }): ReactNode {
  return <span title={code}>{codeLabel(code, !file.sentByReader)}</span>;
}
