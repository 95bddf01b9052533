import type { Db } from '@/db/client';
import { loadDirectory } from '@/lib/contracts/partners/directory';
import type { Operator } from '@/lib/contracts/partners/operator';
import type { AgreementCopy } from '@/lib/contracts/agreements/terms/agreement-copy';

/** Us, then the partners of that copy. Each field is named, since the other party reads them. */
export async function loadParties(db: Db, { self, partners }: AgreementCopy): Promise<Operator[]> {
  const { operators } = await loadDirectory(db);
  return [self, ...partners].map((code) => {
    const operator = operators.get(code)!;
    return {
      wriCode: operator.wriCode,
      name: operator.name,
      country: operator.country,
      contacts: operator.contacts,
      nspId: operator.nspId,
      napIds: operator.napIds,
      tadigCodes: operator.tadigCodes,
      wbaIds: operator.wbaIds,
      plmns: operator.plmns,
      realms: operator.realms,
      nasNames: operator.nasNames,
      nasAddresses: operator.nasAddresses,
      wrx: operator.wrx,
      gmtOffsetSeconds: operator.gmtOffsetSeconds,
      address: operator.address,
      taxId: operator.taxId,
      electronicAddress: operator.electronicAddress,
      buyerReference: operator.buyerReference,
      bank: operator.bank,
    };
  });
}
