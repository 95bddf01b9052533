export interface Nai {
  user: string;
  /** In lower case; undefined where the name has no realm. */
  homeRealm?: string;
  /** The realms that a decorated NAI passes on its way home, from the visited one on. */
  route: string[];
}

/** Reads `user@home`, or the decorated `exchange!home!user@visited`. */
export function parseNai(nai: string): Nai {
  const name = nai.replace(/^\s*(\{[^}]*\})*/, '');
  const at = name.lastIndexOf('@');
  const decorations = (at < 0 ? name : name.slice(0, at)).split('!');
  const user = decorations.pop() ?? '';
  const realms = [...(at < 0 ? [] : [name.slice(at + 1)]), ...decorations].map((realm) => realm.trim().toLowerCase());
  return { user, homeRealm: realms.pop() || undefined, route: realms };
}

const DECORATED = /[!{\s]/;

export function homeRealmOf(nai: string | undefined): string | undefined {
  if (nai === undefined) return undefined;
  if (DECORATED.test(nai)) return parseNai(nai).homeRealm;
  const at = nai.lastIndexOf('@');
  return at < 0 ? undefined : nai.slice(at + 1).toLowerCase() || undefined;
}

/** The MCC and the MNC, as digits, in the realm of a SIM card on Wi-Fi. */
export function plmnOfRealm(realm: string | undefined): string | undefined {
  const [, mnc, mcc] = /^wlan\.mnc(\d{3})\.mcc(\d{3})\.3gppnetwork\.org$/.exec(realm ?? '') ?? [];
  return mcc && mcc + mnc.replace(/^0/, '');
}

/** The 3GPP core bills these subscribers, so their accounting is discarded, unless who-is-who.ts finds their home. */
export function isEpcRealm(realm: string | undefined): boolean {
  return realm !== undefined && (realm === '3gppnetwork.org' || realm.endsWith('.3gppnetwork.org'));
}
