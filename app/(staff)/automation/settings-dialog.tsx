import type { ReactNode } from 'react';
import { FieldGroup, FieldRow, FormDialog, TextField } from '@/components/ui';
import type { AutomationView } from '@/lib/workflows/schedule/automation';
import { saveSettings } from './actions';

export function SettingsDialog({ settings }: { settings: AutomationView }): ReactNode {
  const { partner, name, currency } = settings;
  return (
    <FormDialog
      trigger="Settings"
      size="sm"
      variant="ghost"
      wide
      title={`Automation for ${name}`}
      action={saveSettings.bind(null, partner)}
    >
      <FieldGroup title="Our files">
        <FieldRow>
          <TextField
            name="firstDay"
            type="date"
            label="First day to clear"
            hint="Left empty, it carries on from the last day cleared."
            defaultValue={settings.firstDay ?? ''}
          />
          <TextField
            name="answerDays"
            inputMode="numeric"
            required
            label="Days to wait for their answer"
            hint="A file unanswered for longer is flagged."
            defaultValue={settings.answerDays}
          />
        </FieldRow>
      </FieldGroup>
      <FieldGroup title="Our answers">
        <FieldRow>
          <TextField
            name="holdHours"
            inputMode="numeric"
            required
            label="Hold (hours)"
            hint="Time for late accounting to clear unknown sessions."
            defaultValue={settings.holdHours}
          />
          <TextField
            name="releaseBelow"
            inputMode="decimal"
            required
            label={`Reject unattended below (${currency})`}
            hint="An answer that rejects this much waits for a manager."
            defaultValue={settings.releaseBelow}
          />
        </FieldRow>
      </FieldGroup>
      <FieldGroup
        title="High usage"
        description="A threshold works whether or not automation is on. Leave it empty for none."
      >
        <FieldRow columns={3}>
          <TextField
            name="dailyMegabytes"
            inputMode="numeric"
            label="Daily volume (MB)"
            hint="For one subscriber."
            defaultValue={settings.dailyMegabytes ?? ''}
          />
          <TextField
            name="dailyCharge"
            inputMode="decimal"
            label={`Daily charge (${currency})`}
            hint="For one subscriber, before tax."
            defaultValue={settings.dailyCharge ?? ''}
          />
          <TextField
            name="normFactor"
            inputMode="numeric"
            required
            label="Unusual day (times)"
            hint="Above or below the usual volume."
            defaultValue={settings.normFactor}
          />
        </FieldRow>
      </FieldGroup>
    </FormDialog>
  );
}
