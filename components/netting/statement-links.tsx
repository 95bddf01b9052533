import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import { ButtonLink } from '@/components/ui';

export function StatementLinks({ id }: { id: number }): ReactNode {
  return (
    <span className="inline-flex gap-2">
      {['pdf', 'csv'].map((format) => (
        <ButtonLink key={format} download size="sm" href={`/api/netting/statements/${id}?format=${format}`}>
          <Download /> {format.toUpperCase()}
        </ButtonLink>
      ))}
    </span>
  );
}
