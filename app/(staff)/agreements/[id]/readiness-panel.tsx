import type { ReactNode } from 'react';
import {
  ActionButton,
  Badge,
  Card,
  DayText,
  FieldRow,
  FormDialog,
  Progress,
  SelectField,
  Table,
  TextArea,
  TextField,
  Time,
  type Tone,
} from '@/components/ui';
import type { AgreementView } from '@/lib/contracts/agreements/get-agreement';
import type { Readiness } from '@/lib/contracts/agreements/service/load-readiness';
import { isOpen, type ReadinessItem } from '@/lib/contracts/agreements/service/readiness';
import type { Day } from '@/lib/core/time/calendar';
import { recordTestAction, sendTestFileAction, tickAction, untickAction } from '../actions';

interface Props {
  view: AgreementView;
  readiness: Readiness;
  manages: boolean;
  today: Day;
}

const STATES: Record<ReadinessItem['state'], [string, Tone]> = {
  met: ['Met', 'success'],
  ticked: ['Confirmed', 'success'],
  failed: ['Not met', 'danger'],
  open: ['To confirm', 'neutral'],
};
const SCENARIOS = [
  'Network entry',
  'Authentication',
  'Address allocation',
  'Throughput',
  'Handover',
  'Accounting delay',
];

function Item({ id, item, manages }: { id: number; item: ReadinessItem; manages: boolean }): ReactNode {
  const [label, tone] = STATES[item.state];
  return (
    <li className="flex min-h-11 items-center justify-between gap-x-3 gap-y-1 px-4 py-1.5 text-[13px] max-sm:flex-wrap max-sm:py-2.5">
      <span className="w-24 shrink-0">
        <Badge tone={tone}>{label}</Badge>
      </span>
      <div className="min-w-0 flex-1 wrap-anywhere max-sm:order-first max-sm:basis-full">
        {item.title}{' '}
        <span className="text-xs whitespace-nowrap text-muted">{item.id.replace(/^RG-\d+$/, 'R-[$&]')}</span>
        {item.detail && <div className="text-xs text-muted">{item.detail}</div>}
      </div>
      {manages && item.state === 'open' && (
        <FormDialog
          trigger="Confirm"
          size="sm"
          title={item.title}
          action={tickAction.bind(null, id, item.id)}
          submit="Confirm item"
        >
          <TextArea name="note" label="How was it checked?" required />
        </FormDialog>
      )}
      {manages && item.state === 'ticked' && (
        <ActionButton size="sm" variant="ghost" action={untickAction.bind(null, id, item.id)}>
          Reopen
        </ActionButton>
      )}
    </li>
  );
}

function Tests({ view, readiness, manages, today }: Props): ReactNode {
  const record = (
    <FormDialog
      trigger="Record a test"
      size="sm"
      title="Record a pre-commercial test"
      description="The latest result of a scenario counts."
      action={recordTestAction.bind(null, view.id)}
      submit="Record test"
    >
      <TextField name="scenario" label="Scenario" list="scenarios" required />
      <datalist id="scenarios">
        {SCENARIOS.map((scenario) => (
          <option key={scenario} value={scenario} />
        ))}
      </datalist>
      <FieldRow columns={3}>
        <SelectField
          name="partner"
          label="With"
          options={view.partners.map((code) => ({ value: code, label: view.names[code] }))}
        />
        <SelectField
          name="result"
          label="Result"
          options={[
            { value: 'passed', label: 'Passed' },
            { value: 'failed', label: 'Failed' },
          ]}
        />
        <TextField name="performedOn" label="Day" type="date" defaultValue={today} required />
      </FieldRow>
      <TextArea name="note" label="Note" />
    </FormDialog>
  );
  return (
    <Card title="Pre-commercial tests" actions={manages && record} flush>
      <Table
        label="Pre-commercial tests"
        columns={[
          { key: 'scenario', header: 'Scenario', wrap: true },
          { key: 'result', header: 'Result' },
          { key: 'day', header: 'Day' },
        ]}
        rows={readiness.tests.toReversed().map(({ id, scenario, partner, passed, performedOn, note }) => ({
          id,
          cells: {
            scenario: (
              <>
                {scenario}
                {view.partners.length > 1 && `, with ${partner}`}
                <div className="text-xs text-muted">{note}</div>
              </>
            ),
            result: <Badge tone={passed ? 'success' : 'danger'}>{passed ? 'Passed' : 'Failed'}</Badge>,
            day: <DayText value={performedOn} />,
          },
        }))}
        empty="No test is recorded."
      />
    </Card>
  );
}

function TestFiles({ view, readiness, manages }: Props): ReactNode {
  const maySend =
    manages &&
    view.current?.state === 'signed' &&
    view.status !== 'terminated' &&
    view.current.terms.networks[view.self];
  const buttons = view.partners.map((code) => (
    <ActionButton key={code} size="sm" action={sendTestFileAction.bind(null, code)}>
      Send a test file{view.partners.length > 1 && ` to ${code}`}
    </ActionButton>
  ));
  return (
    <Card title="Test files" actions={maySend && buttons} flush>
      <Table
        label="Test files"
        columns={[
          { key: 'name', header: 'File' },
          { key: 'at', header: 'Created' },
        ]}
        rows={readiness.testFiles
          .slice(-10)
          .toReversed()
          .map(({ id, name, createdAt }) => ({
            id,
            href: `/files/${id}`,
            cells: { name, at: <Time value={createdAt} /> },
          }))}
        empty="None yet. They never touch money."
      />
    </Card>
  );
}

export function ReadinessPanel(props: Props): ReactNode {
  const { items } = props.readiness;
  const done = items.filter((item) => !isOpen(item)).length;
  return (
    <div className="grid items-start gap-4 xl:grid-cols-[minmax(0,3fr)_minmax(0,2fr)]">
      <Card
        title={`${done} of ${items.length} ready`}
        description={`What these networks need before they go live, checked against version ${props.view.current?.number}.`}
        actions={
          <div className="w-32">
            <Progress value={done / items.length} label="Readiness" />
          </div>
        }
        flush
      >
        {[...new Set(items.map(({ area }) => area))].map((area) => (
          <div key={area}>
            <h3 className="bg-canvas px-4 py-1.5 text-xs font-medium text-muted">{area}</h3>
            <ul className="divide-y">
              {items
                .filter((item) => item.area === area)
                .map((item) => (
                  <Item key={item.id} id={props.view.id} item={item} manages={props.manages} />
                ))}
            </ul>
          </div>
        ))}
      </Card>
      <div className="grid gap-4">
        <Tests {...props} />
        <TestFiles {...props} />
      </div>
    </div>
  );
}
