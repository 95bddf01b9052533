'use client';
import { useState, type ReactNode } from 'react';
import { Checkbox, SelectField, type Option } from '@/components/ui';
import type { Role } from '@/lib/core/auth/actor';
import { ROLE_LABELS } from '@/lib/core/auth/role-labels';

const HINTS: Record<Role, string> = {
  admin: 'May do everything, and manages users and settings.',
  manager: 'Looks after partners, agreements, clearing files and disputes.',
  finance: 'Closes months, and handles invoices and payments.',
  partner: "Sees only one partner's files, disputes and invoices.",
};
const OPTIONS = Object.entries(ROLE_LABELS).map(([value, label]) => ({ value, label }));

export function RoleFields({
  partners,
  role = 'manager',
  partner,
  partnerAdmin,
}: {
  partners: Option[];
  role?: Role;
  partner?: string | null;
  partnerAdmin?: boolean;
}): ReactNode {
  const [chosen, setChosen] = useState(role);
  return (
    <>
      <SelectField
        name="role"
        label="Role"
        options={OPTIONS}
        value={chosen}
        hint={HINTS[chosen]}
        onChange={(event) => setChosen(event.target.value as Role)}
      />
      {chosen === 'partner' && (
        <SelectField
          name="partner"
          label="Partner"
          options={partners}
          placeholder="Choose…"
          defaultValue={partner ?? ''}
          hint={partners.length === 0 && 'Add a partner first.'}
        />
      )}
      {chosen === 'partner' && (
        <Checkbox
          name="partnerAdmin"
          label="Administers their company"
          hint="Invites its other users, keeps its contacts, and proposes changes to its details."
          defaultChecked={partnerAdmin}
        />
      )}
    </>
  );
}
