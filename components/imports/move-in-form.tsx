'use client';

import { useState, type ReactNode } from 'react';
import { FileField, Form, Notice, type FormAction } from '@/components/ui';
import type { FileResult } from '@/lib/workflows/importing/outcome';

type Checked = Pick<FileResult, 'status' | 'message' | 'notes'>;

function Verdict({ checked: { status, message, notes } }: { checked: Checked }): ReactNode {
  const isRefused = status === 'refused';
  return (
    <Notice
      role="status"
      tone={isRefused ? 'danger' : status === 'taken' ? 'success' : 'neutral'}
      title={status === 'taken' ? `It would make ${message}` : message}
    >
      <ul
        aria-label={isRefused ? 'Faults' : 'Notes'}
        tabIndex={0}
        className="mt-1 max-h-96 list-disc space-y-0.5 overflow-y-auto pl-5 empty:hidden"
      >
        {notes.map((note) => (
          <li key={note}>{note}</li>
        ))}
      </ul>
    </Notice>
  );
}

/** Checks a workbook, shows what it would make, and only then takes it. */
export function MoveInForm({ action }: { action: FormAction }): ReactNode {
  const [checked, setChecked] = useState<Checked>();
  const isReady = checked?.status === 'taken';
  return (
    <Form
      action={action}
      submit={isReady ? 'Move in' : 'Check the workbook'}
      onDone={({ data }) => setChecked(data as Checked | undefined)}
    >
      <FileField
        name="workbook"
        label="Your workbook"
        accept=".xlsx"
        required
        // A browser reports no change when the same file, now mended, is chosen again.
        onClick={(event) => {
          event.currentTarget.value = '';
          setChecked(undefined);
        }}
        onChange={() => setChecked(undefined)}
      />
      {isReady && <input type="hidden" name="shown" value={JSON.stringify([checked.message, checked.notes])} />}
      {checked && <Verdict checked={checked} />}
    </Form>
  );
}
