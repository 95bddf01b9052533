import type { ReactNode } from 'react';
import { SignedInLayout } from '@/app/_shared/signed-in-layout';

export default function PartnerLayout({ children }: { children: ReactNode }): ReactNode {
  return <SignedInLayout roles={['partner']}>{children}</SignedInLayout>;
}
