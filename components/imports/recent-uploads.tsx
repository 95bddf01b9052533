import type { ReactNode } from 'react';
import { FollowJob } from '@/components/ui';
import type { Role } from '@/lib/core/auth/actor';
import type { Import } from '@/lib/workflows/importing/list-imports';
import { ImportItem } from './import-item';

/** Under a drop zone: its latest files, kept fresh while one is being read. */
export function RecentUploads({ uploads, role }: { uploads: Import[]; role: Role }): ReactNode {
  if (uploads.length === 0) return null;
  return (
    <>
      {uploads.some(({ status }) => status === 'waiting' || status === 'running') && <FollowJob />}
      <ul aria-label="Imports" className="divide-y divide-line border-t border-line">
        {uploads.map((item) => (
          <ImportItem key={item.id} item={item} role={role} onItsPage={item.options.check !== undefined} />
        ))}
      </ul>
    </>
  );
}
