import type { ReactNode } from 'react';
import { SignedInLayout } from '@/app/_shared/signed-in-layout';
import { STAFF } from '@/lib/core/auth/actor';

export default function StaffLayout({ children }: { children: ReactNode }): ReactNode {
  return <SignedInLayout roles={STAFF}>{children}</SignedInLayout>;
}
