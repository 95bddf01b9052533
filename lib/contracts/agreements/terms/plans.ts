import type { NetworkTerms } from './contract';
import type { VersionTerms } from './terms';

/** Whether a text fits one of the patterns. Case does not matter, and `*` stands for any text. */
export function matcherOf(patterns: readonly string[]): (text: string | null | undefined) => boolean {
  const lower = patterns.map((pattern) => pattern.toLowerCase());
  const exact = new Set(lower.filter((pattern) => !pattern.includes('*')));
  const wild = lower.filter((pattern) => pattern.includes('*')).map((pattern) => pattern.split('*'));
  return (text) => {
    if (!text) return false;
    const value = text.toLowerCase();
    return exact.has(value) || wild.some((parts) => hasInOrder(value, parts));
  };
}

/** Without a regular expression, which a pattern of many stars could keep busy for hours. */
function hasInOrder(value: string, parts: string[]): boolean {
  const last = parts[parts.length - 1];
  if (!value.startsWith(parts[0]) || !value.endsWith(last)) return false;
  let at = parts[0].length;
  for (let place = 1; place < parts.length - 1; place++) {
    const found = value.indexOf(parts[place], at);
    if (found < 0) return false;
    at = found + parts[place].length;
  }
  return at <= value.length - last.length;
}

/** What a network charges one home operator. A plan for a QoS profile also fits that operator's own names for it. */
export function networkFor(terms: VersionTerms, visited: string, home: string): NetworkTerms | undefined {
  const network = terms.networks[visited];
  if (!network?.plans) return network;
  const mapped = terms.technical.qosMap.filter(({ operator }) => operator === home);
  const plans = network.plans.map((plan) => {
    const { qos } = plan.when;
    if (!qos) return plan;
    const fits = matcherOf(qos);
    const homeNames = mapped.filter(({ commonProfile }) => fits(commonProfile)).map(({ homeProfile }) => homeProfile);
    return { ...plan, when: { ...plan.when, qos: [...qos, ...homeNames] } };
  });
  return { ...network, plans };
}
