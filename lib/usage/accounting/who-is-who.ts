import { hasNewIdentifiers, NO_ID, plmnKey } from '@/lib/contracts/partners/identifiers';
import type { Directory, Operator } from '@/lib/contracts/partners/directory';
import { remember } from '@/lib/core/io/text';
import { homeRealmOf, isEpcRealm, plmnOfRealm } from './nai';
import { type Clue, plmnClue, readOperatorName } from './operator-name';
import type { AccountingRecord } from './record';

export type Origin = Pick<
  AccountingRecord,
  'username' | 'imsi' | 'homePlmn' | 'nspId' | 'napId' | 'operatorName' | 'servingPlmn' | 'nasIdentifier' | 'nasAddress'
>;

/** What decided, and the WRI code of the operator that it names, if we know one. */
export interface Identified {
  clue?: Clue;
  owner?: string;
}

export interface WhoIsWho {
  /** Epc: the 3GPP core bills the subscriber. */
  home: (origin: Origin) => Identified | 'epc';
  visited: (origin: Origin) => Identified;
}

/** Until an operator is listed the way of today's networks, their attributes are not read, and bills stay as they were. */
export function readsNewAttributes({ operators }: Directory): boolean {
  return [...operators.values()].some((operator) => operator.nspId === undefined || hasNewIdentifiers(operator));
}

export function whoIsWho(directory: Directory): WhoIsWho {
  const isModern = readsNewAttributes(directory);
  const index = (keys: (operator: Operator) => (string | undefined)[] | undefined): Map<string, string> =>
    new Map(
      [...directory.operators.values()].flatMap((operator) =>
        (keys(operator) ?? []).flatMap((key) => (key ? [[key, operator.wriCode] as const] : [])),
      ),
    );
  const byRealm = index(({ realms }) => realms.map((realm) => realm.toLowerCase()));
  const byNsp = index(({ nspId }) => [nspId]);
  const byNap = index(({ napIds }) => napIds);
  const byNas = index(({ nasNames, nasAddresses }) => [...nasNames, ...nasAddresses].map((nas) => nas.toLowerCase()));
  const byTadig = index(({ tadigCodes }) => tadigCodes);
  const byWba = index(({ wbaIds }) => wbaIds);
  const byPlmn = index(({ plmns }) => plmns?.map(plmnKey));
  const byImsiPrefix = index(({ plmns }) => plmns?.map((plmn) => plmn.replace('-', '')));

  /** Sub-identities stand in front, and the longest listed rest wins. */
  function ownerOfWbaId(id: string): string | undefined {
    const dot = id.indexOf('.');
    return byWba.get(id) ?? (dot < 0 ? undefined : ownerOfWbaId(id.slice(dot + 1)));
  }

  const finders: Partial<Record<Clue['kind'], (value: string) => string | undefined>> = {
    realm: (realm) => byRealm.get(realm),
    nspId: (id) => byNsp.get(id),
    tadigCode: (code) => byTadig.get(code),
    wbaId: ownerOfWbaId,
    plmn: (plmn) => byPlmn.get(plmnKey(plmn)),
    imsi: (start) => byImsiPrefix.get(start) ?? byImsiPrefix.get(start.slice(0, 5)),
  };
  const by = (clue: Clue): Identified => ({ clue, owner: finders[clue.kind]?.(clue.value) });
  const ofRealm = remember((value) => by({ kind: 'realm', value }));
  const ofNsp = remember((value) => by({ kind: 'nspId', value }));
  const ofOperatorName = remember((name) => by(readOperatorName(name)));
  const ofPlmn = remember((digits) => by(plmnClue(digits)));

  function ofNas({ nasIdentifier, nasAddress }: Origin): Identified | undefined {
    const value = [nasIdentifier, nasAddress].find((nas) => nas !== undefined && byNas.has(nas.toLowerCase()));
    return value === undefined ? undefined : { clue: { kind: 'nas', value }, owner: byNas.get(value.toLowerCase()) };
  }

  return {
    home({ username, imsi, homePlmn }) {
      const realm = homeRealmOf(username);
      const listed = realm === undefined ? {} : ofRealm(realm);
      if (!isModern) return isEpcRealm(realm) ? 'epc' : listed;
      if (listed.owner) return listed;
      const ofSim = plmnOfRealm(realm);
      if (!ofSim && isEpcRealm(realm)) return 'epc';
      const tried = [
        ofSim ? ofPlmn(ofSim) : realm && listed,
        homePlmn && ofPlmn(homePlmn),
        imsi && by({ kind: 'imsi', value: imsi.slice(0, 6) }),
      ].filter((each) => typeof each === 'object');
      return tried.find(({ owner }) => owner) ?? tried[0] ?? {};
    },

    visited(origin) {
      const { nspId, napId, operatorName, servingPlmn } = origin;
      // An NSP that we do not know may share a NAP with one that we do, so its ID alone decides.
      if (nspId !== undefined && (nspId !== NO_ID || !isModern || byNsp.has(nspId))) return ofNsp(nspId);
      if (napId !== undefined && (napId !== NO_ID || !isModern)) {
        const ofNap: Identified = { clue: { kind: 'napId', value: napId }, owner: byNap.get(napId) };
        return ofNap.owner ? ofNap : (ofNas(origin) ?? ofNap);
      }
      if (isModern && operatorName !== undefined) return ofOperatorName(operatorName);
      if (isModern && servingPlmn !== undefined) return ofPlmn(servingPlmn);
      return ofNas(origin) ?? { owner: directory.self.wriCode };
    },
  };
}
