'use client';
import type { ReactNode } from 'react';
import { FileField, Form, type ActionResult } from '@/components/ui';

/** It streams through a route, since the file may be far larger than an action takes. */
export function CompareUpload({ fileId }: { fileId: number }): ReactNode {
  async function send(form: FormData): Promise<ActionResult> {
    const file = form.get('file') as File;
    const response = await fetch(`/api/files/${fileId}/compare?name=${encodeURIComponent(file.name)}`, {
      method: 'POST',
      body: file,
    });
    const answer: { id?: number; error?: string } = await response.json().catch(() => ({}));
    if (answer.id) return { ok: true, redirect: `/files/compare?id=${answer.id}` };
    return { ok: false, error: answer.error ?? 'The upload did not arrive. Try again.', fields: {} };
  }
  return (
    <Form action={send} submit="Compare with this file">
      <FileField name="file" label="An X3, X4, X5 or X5R" hint="It is only compared. Nothing is imported." required />
    </Form>
  );
}
