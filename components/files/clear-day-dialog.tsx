'use client';
import { CalendarCheck } from 'lucide-react';
import { useEffect, useState, type ReactNode } from 'react';
import { FormDialog, Notice, SelectField, TextField, type FormAction, type Option } from '@/components/ui';
import type { ClearingWarning } from '@/lib/clearing/send/clearing-warnings';
import type { FileActions } from './screen';

interface ClearDayProps {
  clear: FormAction;
  preview: FileActions['previewClearing'];
  partners: Option[];
  suggestedDay: string;
  yesterday: string;
}

export function ClearDayDialog({ clear, ...fields }: ClearDayProps): ReactNode {
  const [refusals, setRefusals] = useState(0);
  const clearOrLookAgain: FormAction = async (form) => {
    const result = await clear(form);
    if (!result.ok) setRefusals((count) => count + 1);
    return result;
  };
  return (
    <FormDialog
      trigger="Clear a day"
      icon={<CalendarCheck />}
      variant="primary"
      title="Clear a day"
      description="Writes each partner's bill, with every session that ended by the end of that day (GMT) and is not billed yet."
      action={clearOrLookAgain}
      submit="Clear the day"
    >
      <Fields {...fields} refusals={refusals} />
    </FormDialog>
  );
}

function Fields({
  preview,
  partners,
  suggestedDay,
  yesterday,
  refusals,
}: Omit<ClearDayProps, 'clear'> & { refusals: number }): ReactNode {
  const [day, setDay] = useState(suggestedDay);
  const [partner, setPartner] = useState('');
  // A refresh of the page hands down a new function, which is no reason to ask again.
  const [ask] = useState(() => preview);
  const [answer, setAnswer] = useState<{ question: string; warnings: ClearingWarning[] }>();
  const question = `${day} ${partner} ${refusals}`;
  useEffect(() => {
    let isCurrent = true;
    // Where the preview fails, the confirmation is refused if there was anything to show.
    void ask(day, partner)
      .then((result) => (result.ok && result.data) || [])
      .catch(() => [])
      .then((warnings) => isCurrent && setAnswer({ question, warnings }));
    return () => void (isCurrent = false);
  }, [ask, day, partner, question]);
  const warnings = answer?.question === question ? answer.warnings : undefined;
  return (
    <>
      <TextField
        name="day"
        label="Day"
        type="date"
        defaultValue={suggestedDay}
        onChange={(event) => setDay(event.target.value)}
        max={yesterday}
        required
      />
      <SelectField
        name="partner"
        label="Partner"
        onChange={(event) => setPartner(event.target.value)}
        options={[{ value: '', label: 'Every partner' }, ...partners]}
      />
      <div role="status" aria-busy={!warnings} className="space-y-2 empty:hidden">
        {warnings?.map(({ title, detail, facts }) => (
          <Notice key={title} tone="warning" title={title}>
            {detail}
            {facts.map((fact) => (
              <input key={fact} type="hidden" name="seen" value={fact} />
            ))}
          </Notice>
        ))}
      </div>
    </>
  );
}
