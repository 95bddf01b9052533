'use client';
import type { ReactNode } from 'react';
import { ButtonLink, useSelection } from '@/components/ui';

export function DisputeLink({ href }: { href: string }): ReactNode {
  const selection = useSelection()?.selection;
  // Without ticked records the form asks for the sessions by name, or for the whole file.
  return (
    <ButtonLink size="sm" href={!selection || selection.all ? href : `${href}&records=${selection.ids.join(',')}`}>
      Open a dispute
    </ButtonLink>
  );
}
