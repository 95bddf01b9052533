import { Download } from 'lucide-react';
import type { ReactNode } from 'react';
import {
  ButtonLink,
  Card,
  DescriptionList,
  FieldRow,
  param,
  SelectField,
  TextField,
  type Params,
} from '@/components/ui';
import { partnerNames } from '@/lib/clearing/files/partner-names';
import type { Context } from '@/lib/core/auth/actor';
import { optionsOf } from '@/lib/core/lists/conditions';
import { dayFilter } from '@/lib/core/lists/filters';
import { dayOf } from '@/lib/core/time/calendar';
import { importList } from '@/lib/workflows/importing/list-imports';
import { DropZone } from './drop-zone';
import { RecentUploads } from './recent-uploads';

const SHOWN_UPLOADS = 10;

/** Takes a partner's bill as a table: from the partner itself, or from our manager for it. */
export async function BillUpload({ ctx, params }: { ctx: Context; params: Params }): Promise<ReactNode> {
  const { role, partner } = ctx.actor;
  const [uploads, names] = await Promise.all([importList(ctx, 'bill').rows({}, SHOWN_UPLOADS), partnerNames(ctx)]);
  const today = dayOf(ctx.now());
  const fields = (
    <FieldRow columns={3}>
      {!partner && (
        <SelectField
          name="partner"
          label="Partner"
          placeholder="Choose a partner"
          options={optionsOf(names.partners)}
          defaultValue={param(params, 'partner')}
          required
        />
      )}
      <TextField
        name="date"
        label="Day billed"
        type="date"
        hint="For a month, its last day. To correct, the same day."
        defaultValue={dayFilter.safeParse(param(params, 'date')).data}
        max={today}
        required
      />
    </FieldRow>
  );
  return (
    <>
      <DropZone
        forPartner={partner !== null}
        purpose={{
          title: 'Drop the sessions here',
          text: 'A table with a row for each session, as XLSX or CSV, or raw accounting: a detail file or a radacct export. You see how it is read before anything is sent.',
          query: { as: 'bill', ...(partner && { partner }) },
          fields,
        }}
      >
        <RecentUploads {...{ uploads, role }} />
      </DropZone>
      <Card
        title="What the table needs"
        actions={['xlsx', 'csv'].map((format) => (
          <ButtonLink key={format} size="sm" download href={`/api/uploads/template?format=${format}`}>
            <Download /> Template, {format.toUpperCase()}
          </ButtonLink>
        ))}
      >
        <DescriptionList
          items={[
            ['For each session', 'The user name, its end, its start or duration, and the bytes up and down.'],
            ['To find it by', 'Its Multi-Session ID, or else its session ID.'],
            [
              'Charge and tax',
              'Optional, in the agreed currency of the bills. Where they are empty, the agreement prices the session.',
            ],
            ['Other headings', 'Are fine: you say once which column is which.'],
          ]}
        />
      </Card>
    </>
  );
}
