import type { ComponentProps, ReactNode } from 'react';
import { FileField, FormDialog, SelectField, TextArea, TextField } from '@/components/ui';

// A version and a deal are signed in the same way.

export function AskForChanges({
  host,
  action,
}: {
  host: string;
  action: ComponentProps<typeof FormDialog>['action'];
}): ReactNode {
  return (
    <FormDialog
      trigger="Ask for changes"
      title="Ask for changes"
      description={`The proposal goes back to ${host}.`}
      action={action}
      submit="Send request"
    >
      <TextArea name="note" label="What should change?" required />
    </FormDialog>
  );
}

interface PaperProps {
  awaited: string[];
  names: Record<string, string>;
  scanHint: string;
}

export function PaperFields({ awaited, names, scanHint }: PaperProps): ReactNode {
  return (
    <>
      {awaited.length > 1 && (
        <SelectField
          name="partner"
          label="Signed for"
          placeholder="Every member still awaited"
          options={awaited.map((code) => ({ value: code, label: names[code] }))}
        />
      )}
      <TextField name="signedBy" label="Signed by" hint="The name on the paper." required />
      <FileField name="scan" label="The signed paper" hint={scanHint} required />
    </>
  );
}
