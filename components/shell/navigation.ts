import {
  Activity,
  ArrowLeftRight,
  Ban,
  Building2,
  Cable,
  CalendarCheck,
  CalendarDays,
  CircleHelp,
  ChartColumn,
  Handshake,
  Tags,
  Coins,
  FileSignature,
  Files,
  FilterX,
  House,
  KeyRound,
  Landmark,
  MessagesSquare,
  ReceiptText,
  ScanSearch,
  ScrollText,
  Server,
  Settings,
  Sheet,
  Siren,
  Timer,
  Upload,
  Users,
  Wifi,
  type LucideIcon,
} from 'lucide-react';
import type { Role } from '@/lib/core/auth/actor';

export interface NavItem {
  href: string;
  label: string;
  icon: LucideIcon;
  /** All staff, unless given. */
  roles?: readonly Role[];
}

export interface NavGroup {
  title?: string;
  items: NavItem[];
}

const ADMINS: Role[] = ['admin'];
const MANAGERS: Role[] = ['admin', 'manager'];

const STAFF_NAVIGATION: NavGroup[] = [
  {
    items: [
      { href: '/', label: 'Home', icon: House },
      { href: '/upload', label: 'Upload', icon: Upload },
    ],
  },
  {
    title: 'Clearing',
    items: [
      { href: '/files', label: 'Files', icon: Files },
      { href: '/calendar', label: 'Calendar', icon: CalendarDays },
      { href: '/sessions', label: 'Sessions', icon: Wifi },
      { href: '/disputes', label: 'Disputes', icon: MessagesSquare },
      { href: '/suspense', label: 'Suspense', icon: CircleHelp },
      { href: '/exclusions', label: 'Exclusions', icon: FilterX },
      { href: '/alerts', label: 'Alerts', icon: Siren },
    ],
  },
  {
    title: 'Money',
    items: [
      { href: '/netting', label: 'Netting', icon: ArrowLeftRight },
      { href: '/reports', label: 'Reports', icon: ChartColumn },
      { href: '/close', label: 'Month close', icon: CalendarCheck },
      { href: '/invoices', label: 'Invoices', icon: ReceiptText },
      { href: '/payments', label: 'Payments', icon: Landmark },
      { href: '/rates', label: 'Exchange rates', icon: Coins },
    ],
  },
  {
    title: 'Roaming',
    items: [
      { href: '/partners', label: 'Partners', icon: Building2 },
      { href: '/agreements', label: 'Agreements', icon: FileSignature },
      { href: '/prices', label: 'Prices', icon: Tags },
      { href: '/deals', label: 'Deals', icon: Handshake },
      { href: '/barred', label: 'Barred subscribers', icon: Ban },
      { href: '/tools/nai', label: 'NAI check', icon: ScanSearch },
    ],
  },
  {
    title: 'System',
    items: [
      { href: '/automation', label: 'Automation', icon: Timer, roles: MANAGERS },
      { href: '/connections', label: 'Connections', icon: Cable, roles: MANAGERS },
      { href: '/operations', label: 'Operations', icon: Server, roles: ADMINS },
      { href: '/users', label: 'Users', icon: Users, roles: ADMINS },
      { href: '/tokens', label: 'API tokens', icon: KeyRound },
      { href: '/audit', label: 'Audit log', icon: ScrollText },
      { href: '/settings', label: 'Settings', icon: Settings, roles: ADMINS },
    ],
  },
];

const PARTNER_NAVIGATION: NavGroup[] = [
  {
    items: [
      { href: '/portal', label: 'Home', icon: House },
      { href: '/portal/upload', label: 'Upload', icon: Upload },
    ],
  },
  {
    title: 'Clearing',
    items: [
      { href: '/portal/files', label: 'Files', icon: Files },
      { href: '/portal/month', label: 'Check a month', icon: CalendarCheck },
      { href: '/portal/bill', label: 'Send a bill', icon: Sheet },
      { href: '/portal/disputes', label: 'Disputes', icon: MessagesSquare },
      { href: '/portal/alerts', label: 'High usage', icon: Activity },
    ],
  },
  {
    title: 'Money',
    items: [
      { href: '/portal/netting', label: 'Netting', icon: ArrowLeftRight },
      { href: '/portal/invoices', label: 'Invoices', icon: ReceiptText },
      { href: '/portal/account', label: 'Statement of account', icon: Landmark },
    ],
  },
  {
    title: 'Set-up',
    items: [
      { href: '/portal/agreement', label: 'Agreement', icon: FileSignature },
      { href: '/portal/company', label: 'Your company', icon: Building2 },
      { href: '/portal/tokens', label: 'API tokens', icon: KeyRound },
    ],
  },
];

export function navigationFor(role: Role): NavGroup[] {
  if (role === 'partner') return PARTNER_NAVIGATION;
  return STAFF_NAVIGATION.map((group) => ({
    ...group,
    items: group.items.filter((item) => item.roles?.includes(role) ?? true),
  }));
}

export const homeOf = (role: Role): string => (role === 'partner' ? '/portal' : '/');
