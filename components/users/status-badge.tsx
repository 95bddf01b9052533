import type { ReactNode } from 'react';
import { Badge } from '@/components/ui';
import { USER_STATUSES, type UserSummary } from '@/lib/core/auth/users/list-users';

const TONES = { active: 'success', invited: 'info', deactivated: 'neutral' } as const;

export const statusBadge = ({ status }: UserSummary): ReactNode => (
  <Badge tone={TONES[status]}>{USER_STATUSES[status]}</Badge>
);
