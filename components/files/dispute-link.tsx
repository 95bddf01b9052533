'use client';
import type { ReactNode } from 'react';
import { ButtonLink, useSelection } from '@/components/ui';

export function DisputeLink({ href }: { href: string }): ReactNode {
  const selection = useSelection()?.selection;
  if (!selection || selection.all)
    return <span className="text-muted">A dispute takes the sessions that you tick.</span>;
  return (
    <ButtonLink size="sm" href={`${href}&records=${selection.ids.join(',')}`}>
      Open a dispute
    </ButtonLink>
  );
}
