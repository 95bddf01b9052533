import type { ReactNode } from 'react';
import { Causes } from '@/components/files/causes';
import { ButtonLink, Card, param, Progress } from '@/components/ui';
import type { Diff } from '@/lib/clearing/diff/read-diff';
import type { FileProps } from './props';
import { areaOf } from '../screen';

export function CauseList({ ctx, file, params, diff }: FileProps & { diff: Diff }): ReactNode {
  const { causes } = diff;
  return (
    <Card
      flush
      title="Causes"
      description="With the amount at stake: billed less expected."
      actions={
        file.answerState !== 'draft' &&
        !file.isTest && (
          <ButtonLink size="sm" href={`${areaOf(ctx)}/disputes?file=${file.id}`}>
            See the disputes
          </ButtonLink>
        )
      }
    >
      {diff.analysing && (
        <div role="status" className="space-y-2 border-b px-4 py-3 text-[13px] text-muted">
          <p>
            {causes.length > 0 ? 'Bringing these up to date…' : 'Re-rating the rejected sessions to find their causes…'}
          </p>
          <Progress value={null} label="Finding causes" />
        </div>
      )}
      <Causes {...{ file, causes }} chosen={param(params, 'cause')} />
    </Card>
  );
}
