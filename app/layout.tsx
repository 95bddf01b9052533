import '@fontsource-variable/inter/index.css';
import './globals.css';
import type { Metadata } from 'next';
import { cookies } from 'next/headers';
import type { ReactNode } from 'react';
import { Toaster } from 'sonner';

export const metadata: Metadata = {
  title: { default: 'Roamledger', template: '%s · Roamledger' },
  robots: { index: false },
};

export default async function RootLayout({ children }: { children: ReactNode }): Promise<ReactNode> {
  const theme = (await cookies()).get('theme')?.value;
  return (
    <html lang="en" data-theme={theme}>
      <body>
        {children}
        <Toaster position="top-center" />
      </body>
    </html>
  );
}
