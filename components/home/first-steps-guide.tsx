import { Check } from 'lucide-react';
import type { ReactNode } from 'react';
import { ButtonLink, Card, cn, FieldRow, FormDialog, TextField, TextLink, type FormAction } from '@/components/ui';
import type { Role } from '@/lib/core/auth/actor';
import type { FirstSteps } from '@/lib/workflows/todos/first-steps';
import { describeSteps, type StepText } from './describe-steps';

function OperatorDialog({ action }: { action: FormAction }): ReactNode {
  return (
    <FormDialog
      trigger="Set up operator"
      variant="primary"
      title="Your operator"
      description="Add your address and bank account later, under Partners."
      action={action}
      submit="Save operator"
    >
      <TextField name="name" label="Name" required />
      <FieldRow>
        <TextField
          name="wriCode"
          label="WRI code"
          required
          placeholder="USAAUR"
          hint="Country and operator, three letters each. It cannot change later."
        />
        <TextField
          name="nspId"
          label="NSP ID"
          placeholder="00A1B2"
          hint="WiMAX only. Six hexadecimal digits, or MCC-MNC."
        />
      </FieldRow>
      <TextField
        name="realms"
        label="Realms"
        placeholder="example.net"
        hint="What follows the @ in your subscribers' names. Separate several with commas."
      />
      <TextField name="napIds" label="NAP IDs" hint="Of your access networks. Leave it empty if it is your NSP ID." />
      <FieldRow columns={3}>
        <TextField name="wbaIds" label="WBA IDs" placeholder="ACME:FI" hint="For OpenRoaming." />
        <TextField name="tadigCodes" label="TADIG codes" placeholder="DEUD1" hint="For TAP." />
        <TextField name="plmns" label="PLMNs" placeholder="262-01" hint="Of your SIM cards." />
      </FieldRow>
    </FormDialog>
  );
}

export function FirstStepsGuide({
  done,
  role,
  setUpOperator,
}: {
  done: FirstSteps;
  role: Role;
  setUpOperator: FormAction;
}): ReactNode {
  const steps = describeSteps(done);
  const current = steps.find(({ key }) => !done[key]);

  function actionFor({ link }: StepText): ReactNode {
    if (role === 'admin' && !link) return <OperatorDialog action={setUpOperator} />;
    if (role !== 'finance' && link)
      return (
        <ButtonLink variant="primary" href={link[0]}>
          {link[1]}
        </ButtonLink>
      );
    return <span className="text-[13px] text-muted">Waits for {link ? 'a roaming manager' : 'an administrator'}</span>;
  }

  const shortCut = !done.agreement && role !== 'finance' && (
    <>
      Have a set-up file? <TextLink href="/upload">Upload it</TextLink> to do the first three steps at once. Sample
      files are there too.
    </>
  );
  return (
    <Card title="Five steps to your first clearing file" description={shortCut} flush>
      <ol className="divide-y">
        {steps.map((step, index) => (
          <li
            key={step.key}
            aria-current={step === current ? 'step' : undefined}
            className="flex flex-wrap items-center gap-x-3.5 gap-y-2 px-4 py-3.5"
          >
            <span
              className={cn(
                'grid size-7 place-items-center rounded-full text-xs font-semibold',
                done[step.key]
                  ? 'bg-success-soft text-success'
                  : step === current
                    ? 'bg-accent text-surface'
                    : 'bg-subtle text-muted',
              )}
            >
              {done[step.key] ? <Check role="img" aria-label="Done" className="size-4" /> : index + 1}
            </span>
            <div className="min-w-0 flex-1 basis-56">
              <div className={cn('font-medium', done[step.key] && 'text-muted')}>{step.title}</div>
              {!done[step.key] && <div className="text-[13px] text-muted">{step.text}</div>}
            </div>
            {step === current && actionFor(step)}
          </li>
        ))}
      </ol>
    </Card>
  );
}
