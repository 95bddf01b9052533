import type { ReactNode } from 'react';
import { SignedInLayout } from '@/app/_shared/signed-in-layout';
import { ROLES } from '@/lib/core/auth/actor';

export default function AccountLayout({ children }: { children: ReactNode }): ReactNode {
  return <SignedInLayout roles={ROLES}>{children}</SignedInLayout>;
}
