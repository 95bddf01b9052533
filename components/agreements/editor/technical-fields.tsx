'use client';
import type { ReactNode } from 'react';
import { Card, FieldGroup, FieldRow, Notice } from '@/components/ui';
import {
  BANDS,
  EAP_METHODS,
  QOS_PARAMETERS,
  RADSEC_PORT,
  SCHEDULE_PARAMETERS,
  SCHEDULES,
  type QosParameter,
  type QosProfile,
} from '@/lib/contracts/agreements/terms/technical';
import { HOME_AGENTS, INTERCONNECTS } from '@/lib/contracts/agreements/terms/wording';
import type { Interconnection } from '@/lib/contracts/partners/identifiers';
import { useDraft, type Parties } from './draft';
import { Choice, CommaList, Figure, optionsOf, Rows, Text, Ticks } from './fields';
import { EpsFields, IpsecFields } from './security-fields';

const parametersOf = (schedule: QosProfile['schedule']): QosParameter[] =>
  Object.values(SCHEDULE_PARAMETERS[schedule]).flat();

function QosProfileFields({ path }: { path: string }): ReactNode {
  const { get, set } = useDraft();
  const profile = get<QosProfile>(path)!;
  function choose(schedule: string): void {
    const kept = parametersOf(schedule as QosProfile['schedule']).map((key) => [key, profile[key]]);
    set(path, { name: profile.name, schedule, ...Object.fromEntries(kept) });
  }
  return (
    <>
      <Text path={`${path}.name`} label="Profile name" />
      <Choice path={`${path}.schedule`} label="Schedule type" options={optionsOf(SCHEDULES)} onChoose={choose} />
      {parametersOf(profile.schedule).map((key) => (
        <Figure key={key} path={`${path}.${key}`} label={QOS_PARAMETERS[key]} />
      ))}
    </>
  );
}

function QosFields({ self, names }: Parties): ReactNode {
  const { get } = useDraft();
  const profiles = optionsOf([
    ...new Set(
      get<QosProfile[]>('technical.qosProfiles')
        ?.map(({ name }) => name)
        .filter(Boolean),
    ),
  ]);
  return (
    <Card title="Quality of service" description="The common profiles that roaming subscribers get.">
      <div className="space-y-4">
        <Rows path="technical.qosProfiles" noun="profile" blank={{ name: '', schedule: 'BE' }}>
          {(row) => <QosProfileFields path={row} />}
        </Rows>
        <FieldRow columns={3}>
          <Choice
            path="technical.defaultQosProfile"
            label="Default profile"
            hint="Granted when the one asked for cannot be."
            placeholder="None"
            options={profiles}
          />
        </FieldRow>
        <FieldGroup title="From home profiles to common ones">
          <Rows path="technical.qosMap" noun="mapping" blank={{ operator: self, homeProfile: '', commonProfile: '' }}>
            {(row) => (
              <>
                <Choice path={`${row}.operator`} label="Home operator" options={optionsOf(names)} />
                <Text path={`${row}.homeProfile`} label="Its profile" />
                <Choice
                  path={`${row}.commonProfile`}
                  label="Becomes"
                  placeholder="Choose a profile"
                  options={profiles}
                />
              </>
            )}
          </Rows>
        </FieldGroup>
      </div>
    </Card>
  );
}

function SiteFields({ path, wimax, hasTunnel }: { path: string; wimax: boolean; hasTunnel: boolean }): ReactNode {
  const isRadsec = useDraft().get('technical.interconnect') === 'radsec';
  return (
    <div className="space-y-4">
      <Rows path={`${path}.aaaServers`} noun="AAA server" blank={{ host: '', authPort: 1812, acctPort: 1813 }}>
        {(row) => (
          <>
            <Text path={`${row}.host`} label="Host" />
            {isRadsec ? (
              <Figure path={`${row}.radsecPort`} label="RadSec port" placeholder={String(RADSEC_PORT)} />
            ) : (
              <>
                <Figure path={`${row}.authPort`} label="Authentication port" />
                <Figure path={`${row}.acctPort`} label="Accounting port" />
              </>
            )}
          </>
        )}
      </Rows>
      {wimax && (
        <CommaList
          path={`${path}.addressPools`}
          label="Address pools"
          hint="Such as 10.20.0.0/16. Separate several with commas."
        />
      )}
      {hasTunnel && (
        <FieldRow>
          <Text path={`${path}.ipsecPeer`} label="IPsec peer" hint="Its gateway’s address." />
          <CommaList path={`${path}.ipsecNetworks`} label="Behind the tunnel" hint="Address ranges." />
        </FieldRow>
      )}
      {wimax && (
        <>
          <Ticks path={`${path}.bands`} label="Spectrum bands" choices={BANDS} />
          <Ticks path={`${path}.devices`} label="Its subscribers’ devices" choices={['Simple IP', 'MIP']} />
        </>
      )}
    </div>
  );
}

/** It asks only for what those kinds of network have. */
export function TechnicalFields({ self, names, wimax, radius }: Parties & Interconnection): ReactNode {
  const { get } = useDraft();
  const hasTunnel = wimax || get('technical.interconnect') === 'vpn' || get('technical.ipsec') !== undefined;
  if (!radius) {
    return (
      <Notice title="There is nothing technical to agree here">
        Mobile networks connect by their own signalling. The parties’ TADIG codes and PLMNs are on their pages.
      </Notice>
    );
  }
  return (
    <>
      <Card title={wimax ? 'Access and mobility' : 'Access'}>
        <FieldRow>
          {wimax && (
            <Choice
              path="technical.homeAgent"
              label="Home agent"
              placeholder="Not agreed"
              options={optionsOf(HOME_AGENTS)}
            />
          )}
          <Choice
            path="technical.interconnect"
            label="Interconnect"
            placeholder="Not agreed"
            options={optionsOf(INTERCONNECTS)}
          />
          {wimax && <Ticks path="technical.mobility" label="The networks support" choices={['PMIP', 'CMIP']} />}
          <Ticks path="technical.eapMethods" label="EAP methods" choices={EAP_METHODS} />
        </FieldRow>
      </Card>
      {wimax && <QosFields self={self} names={names} />}
      <div className="grid gap-4 xl:grid-cols-2">
        {Object.entries(names).map(([code, name]) => (
          <Card key={code} id={`site-${code}`} title={code === self ? 'Our network' : `Network of ${name}`}>
            <SiteFields path={`technical.sites.${code}`} wimax={wimax} hasTunnel={hasTunnel} />
          </Card>
        ))}
      </div>
      {hasTunnel && <IpsecFields />}
      {wimax && <EpsFields />}
    </>
  );
}
