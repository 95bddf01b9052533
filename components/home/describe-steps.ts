import { formatDay } from '@/components/ui/basics/format';
import type { AgreementStatus } from '@/lib/contracts/agreements/terms/terms';
import type { FirstSteps, Step } from '@/lib/workflows/todos/first-steps';

export interface StepText {
  key: Step;
  title: string;
  text: string;
  link?: [href: string, label: string];
}

const TO_LAUNCH: Partial<Record<AgreementStatus, string>> = {
  draft: 'is a draft. Enter its prices, then choose Signed on paper, or Propose it to the partner.',
  proposed: 'waits for the partner to accept it. If it is signed on paper, record that.',
  signed: 'is signed. Choose Start testing, and then Go commercial.',
  testing: 'is in testing. Choose Go commercial, from the first day that you want to bill.',
};

function agreementStep({ launching }: FirstSteps): Pick<StepText, 'text' | 'link'> {
  if (launching) {
    const { id, reference, status } = launching;
    return { text: `${reference} ${TO_LAUNCH[status]}`, link: [`/agreements/${id}`, `Open ${reference}`] };
  }
  return {
    text: 'Prices, taxes and currencies, in effect from the first day that you want to bill.',
    link: ['/agreements/new', 'Draft the agreement'],
  };
}

function clearingStep({ accounting, billableDay }: FirstSteps): Pick<StepText, 'text' | 'link'> {
  if (accounting && !billableDay)
    return {
      text: "No day that has ended has a visitor's session to bill. Sessions that lack a partner, an agreement or a rate wait in suspense.",
      link: ['/suspense', 'See suspense'],
    };
  const reach = billableDay ? ` There is usage to bill up to ${formatDay(billableDay)}.` : '';
  return { text: `This writes each partner's bill, an X5 file.${reach}`, link: ['/files', 'Go to files'] };
}

export function describeSteps(done: FirstSteps): StepText[] {
  return [
    {
      key: 'operator',
      title: 'Describe your operator',
      text: 'Your WRI code, NSP ID and realms tell your subscribers from visitors.',
    },
    {
      key: 'partner',
      title: 'Add a roaming partner',
      text: 'Its name, code, NSP ID and realms are enough to start. To bring all at once from another system, choose Move in on the page Partners.',
      link: ['/partners/new', 'Add a partner'],
    },
    { key: 'agreement', title: 'Bring an agreement into service', ...agreementStep(done) },
    {
      key: 'accounting',
      title: 'Bring in RADIUS accounting',
      text: 'FreeRADIUS detail files or CSV exports, as they are, from Wi-Fi, WiMAX or a mobile gateway.',
      link: ['/upload', 'Upload accounting'],
    },
    { key: 'cleared', title: 'Clear a day', ...clearingStep(done) },
  ];
}
