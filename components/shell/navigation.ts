import {
  Activity,
  ArrowLeftRight,
  Building2,
  CalendarCheck,
  ChartColumn,
  FileSignature,
  Files,
  House,
  Landmark,
  MessagesSquare,
  ReceiptText,
  Settings,
  Sheet,
  Siren,
  Upload,
  Wifi,
  type LucideIcon,
} from 'lucide-react';
import type { Role } from '@/db/schema/words';

export interface NavPage {
  href: string;
  label: string;
  /** Who may open it. All staff, unless given. */
  roles?: readonly Role[];
}

/** An entry of the sidebar. It leads to the first of its pages, and the others are tabs there. */
export interface NavSection {
  label: string;
  icon: LucideIcon;
  pages: NavPage[];
  /** Whose daily work it is. The others reach it through the command palette. */
  inSidebarOf?: readonly Role[];
}

export interface NavGroup {
  title?: string;
  sections: NavSection[];
}

const ADMINS: Role[] = ['admin'];
const MANAGERS: Role[] = ['admin', 'manager'];
const FINANCE: Role[] = ['admin', 'finance'];

/** Its first page has its name. */
function section(href: string, label: string, icon: LucideIcon, others: Record<string, string> = {}): NavSection {
  return { label, icon, pages: Object.entries({ [href]: label, ...others }).map(([href, label]) => ({ href, label })) };
}

const SETTINGS: NavSection = {
  label: 'Settings',
  icon: Settings,
  pages: [
    { href: '/settings', label: 'Settings', roles: ADMINS },
    { href: '/users', label: 'Users', roles: ADMINS },
    { href: '/automation', label: 'Automation', roles: MANAGERS },
    { href: '/connections', label: 'Connections', roles: MANAGERS },
    { href: '/operations', label: 'Operations', roles: ADMINS },
    { href: '/backups', label: 'Backups', roles: ADMINS },
    { href: '/tokens', label: 'API tokens' },
    { href: '/webhooks', label: 'Webhooks', roles: ADMINS },
    { href: '/privacy', label: 'Personal data', roles: ADMINS },
    { href: '/audit', label: 'Audit log' },
  ],
};

const STAFF_NAVIGATION: NavGroup[] = [
  { sections: [section('/', 'Home', House), section('/upload', 'Upload', Upload)] },
  {
    title: 'Clearing',
    sections: [
      section('/files', 'Files', Files, { '/calendar': 'Calendar' }),
      {
        ...section('/sessions', 'Sessions', Wifi, {
          '/suspense': 'Suspense',
          '/exclusions': 'Exclusions',
          '/barred': 'Barred subscribers',
          '/tools/nai': 'NAI check',
        }),
        inSidebarOf: MANAGERS,
      },
      section('/disputes', 'Disputes', MessagesSquare),
      { ...section('/alerts', 'Alerts', Siren), inSidebarOf: MANAGERS },
    ],
  },
  {
    title: 'Money',
    sections: [
      section('/netting', 'Netting', ArrowLeftRight, { '/close': 'Month close', '/rates': 'Exchange rates' }),
      section('/invoices', 'Invoices', ReceiptText),
      { ...section('/payments', 'Payments', Landmark), inSidebarOf: FINANCE },
      section('/reports', 'Reports', ChartColumn),
    ],
  },
  {
    title: 'Set-up',
    sections: [
      section('/partners', 'Partners', Building2, {
        '/agreements': 'Agreements',
        '/prices': 'Prices',
        '/deals': 'Deals',
      }),
      SETTINGS,
    ],
  },
];

const PARTNER_NAVIGATION: NavGroup[] = [
  { sections: [section('/portal', 'Home', House), section('/portal/upload', 'Upload', Upload)] },
  {
    title: 'Clearing',
    sections: [
      section('/portal/files', 'Files', Files),
      section('/portal/month', 'Check a month', CalendarCheck),
      section('/portal/bill', 'Send a bill', Sheet),
      section('/portal/disputes', 'Disputes', MessagesSquare),
      section('/portal/alerts', 'High usage', Activity),
    ],
  },
  {
    title: 'Money',
    sections: [
      section('/portal/netting', 'Netting', ArrowLeftRight),
      section('/portal/invoices', 'Invoices', ReceiptText),
      section('/portal/account', 'Statement of account', Landmark),
    ],
  },
  {
    title: 'Set-up',
    sections: [
      section('/portal/agreement', 'Agreement', FileSignature),
      section('/portal/company', 'Your company', Building2, { '/portal/tokens': 'API tokens' }),
    ],
  },
];

/** With only the pages that the role may open. */
function navigationFor(role: Role): NavGroup[] {
  return (role === 'partner' ? PARTNER_NAVIGATION : STAFF_NAVIGATION).map(({ title, sections }) => ({
    title,
    sections: sections.map((each) => ({
      ...each,
      pages: each.pages.filter(({ roles }) => roles?.includes(role) ?? true),
    })),
  }));
}

export const sectionsFor = (role: Role): NavSection[] => navigationFor(role).flatMap(({ sections }) => sections);

export function sidebarFor(role: Role): NavGroup[] {
  return navigationFor(role).map((group) => ({
    ...group,
    sections: group.sections.filter(({ inSidebarOf }) => inSidebarOf?.includes(role) ?? true),
  }));
}

export const homeOf = (role: Role): string => (role === 'partner' ? '/portal' : '/');
