import { DatabaseBackup } from 'lucide-react';
import type { ReactNode } from 'react';
import { pageContext, type PageProps } from '@/app/_lib/page-context';
import {
  ActionButton,
  AutoRefresh,
  Badge,
  Card,
  Checkbox,
  Code,
  DescriptionList,
  EmptyState,
  FieldRow,
  FormDialog,
  ListTable,
  Notice,
  PageHeader,
  plural,
  TextField,
  type Cells,
} from '@/components/ui';
import type { Backup } from '@/db/schema/operations';
import { ADMINS } from '@/lib/core/auth/actor';
import { backupList, findBackupWarning, isBackupUnderWay } from '@/lib/operations/backup/list-backups';
import { loadBackupSchedule, type BackupSchedule } from '@/lib/operations/backup/schedule';
import { backUpNow, saveSchedule } from './actions';

export const metadata = { title: 'Backups' };

const CELLS: Cells<Backup> = {
  state: ({ failure, trialFailure, triedAt, encrypted, scheduled }) => (
    <span className="flex flex-wrap items-center gap-x-2">
      {failure || trialFailure ? (
        <Badge tone="danger">{failure ? 'Failed' : 'Failed its trial'}</Badge>
      ) : (
        <Badge tone={triedAt ? 'success' : 'neutral'}>{triedAt ? 'Restored and verified' : 'Written'}</Badge>
      )}
      <span className="text-muted">
        {failure ??
          trialFailure ??
          [encrypted && 'Encrypted', !scheduled && 'From the command line'].filter(Boolean).join(' · ')}
      </span>
    </span>
  ),
};

function ScheduleDialog({ folder, hour, keep, trialDays, passphrase }: BackupSchedule): ReactNode {
  return (
    <FormDialog
      trigger={folder ? 'Change the schedule' : 'Schedule backups'}
      variant={folder ? undefined : 'primary'}
      title="Daily backups"
      submit="Save"
      action={saveSchedule}
    >
      <TextField
        name="folder"
        label="Folder"
        placeholder="/var/backups/roamledger"
        defaultValue={folder}
        hint="On the worker's machine, and best on another disk. Empty switches backups off."
      />
      <FieldRow columns={3}>
        <TextField name="hour" label="Hour (GMT)" inputMode="numeric" defaultValue={hour} required />
        <TextField name="keep" label="Backups to keep" inputMode="numeric" defaultValue={keep} required />
        <TextField
          name="trialDays"
          label="Days between trials"
          inputMode="numeric"
          defaultValue={trialDays}
          hint="0 for none"
          required
        />
      </FieldRow>
      <Checkbox name="encrypt" label="Encrypt them" defaultChecked={passphrase !== undefined} />
      <TextField
        name="passphrase"
        type="password"
        autoComplete="new-password"
        label="Passphrase"
        hint={
          passphrase
            ? 'Leave it empty to keep the one that is set. Older backups keep theirs.'
            : 'Keep it somewhere else too. Without it, no backup opens.'
        }
      />
    </FormDialog>
  );
}

export default async function BackupsPage({ searchParams }: PageProps): Promise<ReactNode> {
  const ctx = await pageContext(ADMINS);
  const [schedule, page, warning, isUnderWay] = await Promise.all([
    loadBackupSchedule(ctx.db),
    backupList(ctx).page(await searchParams),
    findBackupWarning(ctx.db, ctx.now()),
    isBackupUnderWay(ctx),
  ]);
  const { folder, hour, keep, trialDays, passphrase } = schedule;
  return (
    <>
      <PageHeader
        title="Backups"
        description="Everything in one file each day, while the portal runs. A trial restores it apart from the books, and verifies them there."
        actions={
          <>
            <ScheduleDialog {...schedule} />
            {folder && (
              <ActionButton variant="primary" action={backUpNow} disabled={isUnderWay}>
                Back up now
              </ActionButton>
            )}
          </>
        }
      />
      {isUnderWay && (
        <Notice role="status" title="A backup is under way">
          You can leave this page.
          <AutoRefresh seconds={2} />
        </Notice>
      )}
      {warning && (
        <Notice tone="danger" title={warning.title}>
          {warning.detail}
        </Notice>
      )}
      {folder && (
        <Card>
          <DescriptionList
            columns={2}
            items={[
              ['Folder', <Code key="folder">{folder}</Code>],
              ['When', `Daily at ${String(hour).padStart(2, '0')}:00 GMT, keeping the latest ${keep}`],
              ['Trial restore', trialDays > 0 ? `Every ${plural(trialDays, 'day')}` : 'None'],
              ['Encryption', passphrase ? 'With your passphrase' : 'None'],
            ]}
          />
        </Card>
      )}
      <Card flush>
        <ListTable
          flush
          label="Backups"
          page={page}
          cells={CELLS}
          empty={
            <EmptyState icon={DatabaseBackup} title="No backups yet">
              {folder
                ? 'The first is made within a quarter of an hour.'
                : 'Choose a folder, and one is made every day.'}
            </EmptyState>
          }
        />
      </Card>
    </>
  );
}
