import type { ReactNode } from 'react';
import { Logo } from '@/components/shell/logo';

export default function AuthLayout({ children }: { children: ReactNode }): ReactNode {
  return (
    <main className="mx-auto flex min-h-dvh max-w-md flex-col items-center justify-center gap-6 px-4 py-10">
      <Logo />
      <div className="w-full space-y-5 rounded-xl border bg-surface p-6 shadow-sm sm:p-7">{children}</div>
      <p className="text-xs text-muted">Wholesale roaming: clearing and settlement</p>
    </main>
  );
}
