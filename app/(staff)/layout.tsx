import type { ReactNode } from 'react';
import { SignedInLayout } from '@/app/_lib/signed-in-layout';
import { STAFF } from '@/lib/auth/actor';

export default function StaffLayout({ children }: { children: ReactNode }): ReactNode {
  return <SignedInLayout roles={STAFF}>{children}</SignedInLayout>;
}
