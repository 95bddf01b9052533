import type { Role } from './actor';

export const ROLE_LABELS: Record<Role, string> = {
  admin: 'Administrator',
  manager: 'Roaming manager',
  finance: 'Finance',
  partner: 'Partner',
};
