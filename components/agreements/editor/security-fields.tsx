'use client';
import type { ReactNode } from 'react';
import { Button, Card, Checkbox, FieldGroup, FieldRow, Notice, type Option } from '@/components/ui';
import {
  allowedIn,
  CIPHERS,
  DH_GROUPS,
  INTEGRITY,
  IPSEC_PRESETS,
  ipsecWarning,
  type Ipsec,
} from '@/lib/contracts/agreements/terms/ipsec';
import { s2aMode, type Technical } from '@/lib/contracts/agreements/terms/technical';
import { EPS_ROUTINGS, GATEWAY_SELECTIONS } from '@/lib/contracts/agreements/terms/wording';
import { useDraft } from './draft';
import { Choice, Figure, optionsOf, Switch, Text, Ticks } from './fields';

const PRESET_NAMES = { modern: 'Modern', recommended: 'Guidelines: recommended', minimum: 'Guidelines: minimum' };
const allowed = (table: typeof CIPHERS): Option[] =>
  allowedIn(table).map((value) => ({ value, label: table[value].label }));

function Protection({ phase }: { phase: 'ike' | 'esp' }): ReactNode {
  const [path, name] = [`technical.ipsec.${phase}`, phase.toUpperCase()];
  return (
    <>
      <Choice path={`${path}.encryption`} label={`${name} cipher`} options={allowed(CIPHERS)} />
      <Choice path={`${path}.integrity`} label={`${name} integrity`} options={allowed(INTEGRITY)} />
      <Figure path={`${path}.lifetimeSeconds`} label={`${name} lifetime (seconds)`} />
    </>
  );
}

export function IpsecFields(): ReactNode {
  const { get, set } = useDraft();
  const ipsec = get<Ipsec>('technical.ipsec');
  const warning = ipsec ? ipsecWarning(ipsec) : undefined;
  const presets = (Object.keys(PRESET_NAMES) as (keyof typeof PRESET_NAMES)[]).map((key) => (
    <Button key={key} size="sm" onClick={() => set('technical.ipsec', IPSEC_PRESETS[key])}>
      {PRESET_NAMES[key]}
    </Button>
  ));
  const remove = ipsec && (
    <Button size="sm" variant="ghost" onClick={() => set('technical.ipsec', undefined)}>
      No IPsec
    </Button>
  );
  return (
    <Card
      title="IPsec"
      description="Start from a preset. Each network’s peer is given above."
      actions={
        <>
          {presets}
          {remove}
        </>
      }
    >
      {ipsec && (
        <div className="space-y-4">
          {warning && (
            <Notice tone="warning" role="status">
              {warning}
            </Notice>
          )}
          <FieldGroup title="Key exchange">
            <FieldRow columns={3}>
              <Protection phase="ike" />
              <Choice
                path="technical.ipsec.ike.version"
                label="IKE version"
                options={optionsOf({ 1: 'IKEv1', 2: 'IKEv2' })}
              />
              <Choice path="technical.ipsec.ike.dhGroup" label="Diffie-Hellman group" options={allowed(DH_GROUPS)} />
            </FieldRow>
          </FieldGroup>
          <FieldGroup title="Tunnel">
            <FieldRow columns={3}>
              <Protection phase="esp" />
            </FieldRow>
            <Switch path="technical.ipsec.esp.perfectForwardSecrecy" label="Perfect forward secrecy" />
          </FieldGroup>
        </div>
      )}
    </Card>
  );
}

const NEW_EPS = {
  routing: 'home-routed',
  s2a: ['PMIP6'],
  hssAllowsPmip6: true,
  apn: '',
  pdnType: 'IPv4v6',
  gatewaySelection: 'dns',
};

export function EpsFields(): ReactNode {
  const { get, set } = useDraft();
  const path = 'technical.eps';
  const eps = get<Technical['eps']>(path);
  return (
    <Card
      title="3GPP EPS interworking"
      description="Subscribers sign in with EAP-AKA' and the network identity WIMAX. The 3GPP core bills them, so their accounting is counted and discarded."
      actions={
        <Checkbox
          name="interworking"
          label="It applies"
          checked={Boolean(eps)}
          onChange={(event) => set(path, event.target.checked ? NEW_EPS : undefined)}
        />
      }
    >
      {eps && (
        <div className="space-y-4">
          <FieldRow columns={3}>
            <Choice path={`${path}.routing`} label="Architecture" options={optionsOf(EPS_ROUTINGS)} />
            <Text path={`${path}.apn`} label="APN" placeholder="internet" />
            <Choice path={`${path}.pdnType`} label="PDN type" options={optionsOf(['IPv4', 'IPv6', 'IPv4v6'])} />
            <Choice
              path={`${path}.gatewaySelection`}
              label="Gateway selection"
              options={optionsOf(GATEWAY_SELECTIONS)}
            />
            <Text path={`${path}.pdnGateway`} label="PDN gateway" />
            <Text path={`${path}.andsf`} label="ANDSF address" />
          </FieldRow>
          <Ticks path={`${path}.s2a`} label="S2a supports" choices={['PMIP6', 'CMIP4']} />
          <Switch
            path={`${path}.hssAllowsPmip6`}
            label="The HSS allows PMIP6"
            hint={`The selection rule picks ${s2aMode(eps) ?? 'nothing'}.`}
          />
        </div>
      )}
    </Card>
  );
}
