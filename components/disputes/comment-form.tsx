'use client';
import { useRouter } from 'next/navigation';
import { useState, type ReactNode } from 'react';
import { Checkbox, FileField, Form, TextArea, type ActionResult, type FormAction } from '@/components/ui';
import { MAX_ATTACHMENT_BYTES } from '@/lib/clearing/disputes/cases/wording';

interface CommentFormProps {
  caseId: number;
  otherName: string;
  mayNote: boolean;
  action: FormAction;
}

export function CommentForm({ caseId, otherName, mayNote, action }: CommentFormProps): ReactNode {
  const router = useRouter();
  const [internal, setInternal] = useState(false);

  // A file is too large for a server action.
  async function send(form: FormData): Promise<ActionResult> {
    const file = form.get('attachment');
    if (!(file instanceof File) || file.name === '') return action(form);
    if (file.size > MAX_ATTACHMENT_BYTES) {
      const error = 'The file is larger than 20 MB.';
      return { ok: false, error, fields: { attachment: error } };
    }
    const response = await fetch(`/api/disputes/${caseId}/attachments`, { method: 'POST', body: form });
    if (!response.ok) {
      const answer = (await response.json().catch(() => ({}))) as { error?: string };
      return { ok: false, error: answer.error ?? 'The file could not be sent. Try again.', fields: {} };
    }
    router.refresh();
    return { ok: true };
  }

  return (
    <Form action={send} reset submit={internal ? 'Save note' : 'Send message'} onDone={() => setInternal(false)}>
      <TextArea name="text" label={internal ? 'Note for our staff' : `Message to ${otherName}`} />
      <FileField name="attachment" label="Attachment (optional)" />
      {mayNote && (
        <Checkbox
          name="internal"
          label="Internal note"
          hint={`${otherName} never sees it, nor its attachment.`}
          onChange={(event) => setInternal(event.target.checked)}
        />
      )}
    </Form>
  );
}
