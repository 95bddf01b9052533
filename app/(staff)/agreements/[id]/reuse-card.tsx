import type { ReactNode } from 'react';
import { ButtonLink, Card, FormDialog, TextField } from '@/components/ui';
import type { AgreementView } from '@/lib/contracts/agreements/get-agreement';
import type { VersionView } from '@/lib/contracts/agreements/terms/agreement-copy';
import { saveTemplateAction } from '../actions';

export function ReuseCard({ view, version }: { view: AgreementView; version: VersionView }): ReactNode {
  return (
    <Card
      title="Use these terms again"
      description="A new agreement can start from them, without what names this partner."
      actions={
        <>
          <FormDialog
            trigger="Save as template"
            title={`Save version ${version.number} as a template`}
            action={saveTemplateAction.bind(null, view.id, String(version.number))}
            submit="Save template"
          >
            <TextField name="name" label="Name" hint="A template of the same name is replaced." required />
          </FormDialog>
          <ButtonLink href={`/agreements/new?model=copy:${view.id}`}>Copy for another partner</ButtonLink>
        </>
      }
    />
  );
}
