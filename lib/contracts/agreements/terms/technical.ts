import { z } from 'zod';
import { addressRange, distinct, host, optional, text, whole, wriCode } from '@/lib/contracts/partners/fields';
import { ipsecSchema } from './ipsec';

export const EAP_METHODS = ['EAP-TLS', 'EAP-TTLS', 'EAP-AKA', "EAP-AKA'", 'EAP-SIM'] as const;
export const RADSEC_PORT = 2083;
export const BANDS = ['2.3-2.4 GHz', '2.305-2.360 GHz', '2.496-2.690 GHz', '3.3-3.4 GHz', '3.4-3.8 GHz'] as const;
export const SCHEDULES = ['BE', 'NRT-VR', 'RT-VR', 'ERT-VR', 'UGS'] as const;

export const QOS_PARAMETERS = {
  maxDownlinkKbps: 'Maximum downlink (kbit/s)',
  maxUplinkKbps: 'Maximum uplink (kbit/s)',
  minReservedKbps: 'Reserved rate (kbit/s)',
  maxLatencyMs: 'Maximum latency (ms)',
  toleratedJitterMs: 'Tolerated jitter (ms)',
  grantIntervalMs: 'Grant interval (ms)',
  pollingIntervalMs: 'Polling interval (ms)',
  priority: 'Traffic priority (0 to 7)',
};
export type QosParameter = keyof typeof QOS_PARAMETERS;

const CEILINGS: QosParameter[] = ['maxDownlinkKbps', 'maxUplinkKbps', 'priority'];

/** What each schedule type must state, and what else it may. */
export const SCHEDULE_PARAMETERS: Record<(typeof SCHEDULES)[number], { needs: QosParameter[]; may: QosParameter[] }> = {
  BE: { needs: [], may: CEILINGS },
  'NRT-VR': { needs: ['minReservedKbps'], may: CEILINGS },
  'RT-VR': { needs: ['minReservedKbps', 'maxLatencyMs'], may: ['pollingIntervalMs', ...CEILINGS] },
  'ERT-VR': { needs: ['minReservedKbps', 'maxLatencyMs'], may: ['toleratedJitterMs', 'grantIntervalMs', ...CEILINGS] },
  UGS: { needs: ['minReservedKbps', 'maxLatencyMs'], may: ['toleratedJitterMs', 'grantIntervalMs'] },
};

const measure = optional(whole(0, 10_000_000));
const qosProfileSchema = z
  .object({
    name: text(),
    schedule: z.enum(SCHEDULES),
    maxDownlinkKbps: measure,
    maxUplinkKbps: measure,
    minReservedKbps: measure,
    maxLatencyMs: measure,
    toleratedJitterMs: measure,
    grantIntervalMs: measure,
    pollingIntervalMs: measure,
    priority: optional(whole(0, 7)),
  })
  .superRefine((profile, check) => {
    for (const parameter of SCHEDULE_PARAMETERS[profile.schedule].needs) {
      if (profile[parameter] === undefined)
        check.addIssue({ code: 'custom', path: [parameter], message: `A ${profile.schedule} profile needs this` });
    }
    if ((profile.minReservedKbps ?? 0) > (profile.maxDownlinkKbps ?? Infinity))
      check.addIssue({ code: 'custom', path: ['minReservedKbps'], message: 'This is above the maximum downlink' });
  });

/** What one party brings to the interconnection. */
const siteSchema = z.object({
  aaaServers: z
    .array(
      z.object({
        host,
        authPort: whole(1, 65_535).default(1812),
        acctPort: whole(1, 65_535).default(1813),
        radsecPort: optional(whole(1, 65_535)),
      }),
    )
    .max(20)
    .default([]),
  addressPools: distinct(addressRange).default([]),
  bands: distinct(z.enum(BANDS)).default([]),
  /** Whether its subscribers' devices run Mobile IP themselves. */
  devices: distinct(z.enum(['Simple IP', 'MIP'])).default([]),
  ipsecPeer: optional(host),
  ipsecNetworks: distinct(addressRange).default([]),
});

const epsSchema = z
  .object({
    routing: z.enum(['home-routed', 'chained', 'local-breakout']),
    s2a: distinct(z.enum(['PMIP6', 'CMIP4'])).refine((modes) => modes.length > 0, 'Choose PMIP6, CMIP4 or both'),
    hssAllowsPmip6: z.boolean().default(true),
    authentication: z.literal("EAP-AKA'").default("EAP-AKA'"),
    networkIdentity: z.literal('WIMAX').default('WIMAX'),
    apn: host,
    pdnType: z.enum(['IPv4', 'IPv6', 'IPv4v6']),
    gatewaySelection: z.enum(['static', 'hss', 'dns']),
    pdnGateway: optional(host),
    andsf: optional(host),
  })
  .superRefine((eps, check) => {
    const fail = (field: string, message: string): void => check.addIssue({ code: 'custom', path: [field], message });
    const mode = s2aMode(eps);
    if (!mode) fail('s2a', 'The HSS does not allow PMIP6, so S2a needs CMIP4');
    if (mode === 'CMIP4' && eps.pdnType === 'IPv6') fail('pdnType', 'CMIP4 carries IPv4 only');
    if (eps.gatewaySelection === 'static' && !eps.pdnGateway) fail('pdnGateway', 'A fixed gateway needs its address');
  });

export const technicalSchema = z
  .object({
    homeAgent: optional(z.enum(['home', 'visited'])),
    mobility: distinct(z.enum(['PMIP', 'CMIP'])).default([]),
    eapMethods: distinct(z.enum(EAP_METHODS)).default([]),
    interconnect: optional(z.enum(['vpn', 'direct', 'wrx', 'radsec'])),
    qosProfiles: z.array(qosProfileSchema).max(50).default([]),
    defaultQosProfile: optional(text()),
    qosMap: z
      .array(z.object({ operator: wriCode, homeProfile: text(), commonProfile: text() }))
      .max(500)
      .default([]),
    sites: z.record(wriCode, siteSchema).default({}),
    ipsec: optional(ipsecSchema),
    eps: optional(epsSchema),
  })
  .superRefine(({ qosProfiles, defaultQosProfile, qosMap }, check) => {
    const names = qosProfiles.map((profile) => profile.name);
    const fail = (path: PropertyKey[], message: string): void => check.addIssue({ code: 'custom', path, message });
    names.forEach((name, index) => {
      if (names.indexOf(name) < index) fail(['qosProfiles', index, 'name'], 'Two profiles have this name');
    });
    if (defaultQosProfile && !names.includes(defaultQosProfile))
      fail(['defaultQosProfile'], 'Choose one of the QoS profiles');
    qosMap.forEach(({ commonProfile }, index) => {
      if (!names.includes(commonProfile)) fail(['qosMap', index, 'commonProfile'], 'Choose one of the QoS profiles');
    });
  });

export type Technical = z.output<typeof technicalSchema>;
export type Site = z.output<typeof siteSchema>;
export type QosProfile = z.output<typeof qosProfileSchema>;

export const siteOf = (technical: Technical, code: string): Site => technical.sites[code] ?? siteSchema.parse({});

/** The EPS selection rule: PMIP6 unless the HSS does not allow it, and then Mobile IPv4. */
export function s2aMode(eps: { s2a: string[]; hssAllowsPmip6: boolean }): 'PMIP6' | 'CMIP4' | null {
  if (eps.s2a.includes('PMIP6') && eps.hssAllowsPmip6) return 'PMIP6';
  return eps.s2a.includes('CMIP4') ? 'CMIP4' : null;
}

/** Table 3 of the roaming guidelines. Null: no mobility anchored in the core network. */
export function mobilityOutcome(
  device: Site['devices'][number],
  network: Technical['mobility'],
): 'CMIP' | 'PMIP' | null {
  if (device === 'MIP' && network.includes('CMIP')) return 'CMIP';
  return network.includes('PMIP') ? 'PMIP' : null;
}
