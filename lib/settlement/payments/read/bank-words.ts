import { nameKey } from '@/lib/core/io/text';

// The words of banks' tables, in the main European languages. Patterns are for name keys: lower case, no accents.

const wordSet = (words: string): Set<string> => new Set(words.split(/\s+/).map((word) => nameKey(word) || word));
const DEBITS =
  wordSet(`d dr db dbit dbt deb debit debet debito debited af s soll o out outgoing withdrawal - − belastung
  ausgang dare uscita addebito debe cargo uttag ut wn obciążenie výdaj terhelés`);
const CREDITS =
  wordSet(`c cr crdt cdt cre credit credito credited kredit k bij h haben i in incoming deposit + gutschrift
  eingang avere entrata accredito haber abono insättning inn ma uznanie příjem jóváírás`);

export function sideOf(mark: string): 'debit' | 'credit' | undefined {
  const key = nameKey(mark) || mark;
  return DEBITS.has(key) ? 'debit' : CREDITS.has(key) ? 'credit' : undefined;
}

const pattern = (words: string, before: string = '', after: string = ''): RegExp =>
  new RegExp(`${before}(?:${words.split(/\s+/).map(nameKey).join('|')})${after}`);

const NOT_BOOKED = pattern(
  `pending pdng processing authorised authorized authorisation authorization hold onhold reserved scheduled unposted
  uncleared notbooked declined denied failed rejected cancelled canceled reverted void voided expired vorgemerkt
  ausstehend abgelehnt storniert nichtgebucht inbehandeling gereserveerd geweigerd geannuleerd enattente encours àvenir
  refusé annulé rejeté pendiente rechazado cancelado retenido inattesa insospeso noncontabilizzato dacontabilizzare
  rifiutato annullato pendente reserverat reservert reserveret afventer väntande preliminär varaus oczekująca blokada
  odrzucona blokace`,
  '^(?:umsatz|transaction|payment|zahlung|opération|operation)?',
  '[ae]?$',
);
const BOOKED = pattern(
  `booked book posted completed complete cleared settled executed processed reconciled success successful succeeded
  paid done ok final confirmed gebucht ausgeführt abgeschlossen geboekt voltooid verwerkt uitgevoerd comptabilisé
  exécuté terminé effectué validé accepté contabilizado completado ejecutado contabilizzato eseguito completato
  concluído bokförd bokfört bokført bogført udført utförd toteutunut zaksięgowana zrealizowana provedeno zaúčtováno`,
  '^(?:umsatz|transaction|payment|zahlung|operation)?',
  '[ae]?$',
);

export const isNotBooked = (state: string): boolean => NOT_BOOKED.test(nameKey(state));
export const isBooked = (state: string): boolean => BOOKED.test(nameKey(state));

/** Of a column with what the payer wrote. */
export const TEXT_HEADING =
  pattern(`descri referen remittance narrat detail memo particulars purpose message remark note
  comment text tekst verwendungszweck vwz zahlungsgrund mitteilung beschreibung omschrijving mededeling kenmerk
  libellé communication reason motif motivo intitulé concepto observaciones causale riferimento histórico meddelande
  melding besked beskrivelse beskrivning forklaring viesti viite selitys tytuł opis zpráva poznámka variabilnísymbol
  közlemény invoice factu rechnung`);
/** Such a reference is the bank's own, or names a mandate or a party. */
export const OTHER_REFERENCE = pattern(
  'bankref mandat creditor gläubiger glaeubiger transactionref transactiereferentie',
);

export const SIGN_HEADING = pattern('sign side indicator kennzeichen richtung direction inout flow debit credit debet');
export const STATE_HEADING = pattern('status state pending booked gebucht cleared');
export const FEE_HEADING =
  /^(?:total|bank|transaction)?(?:fees?|charges?)(?:amount|[a-z]{3})?$|commiss|comision|comissa|gebuhr|gebuehr|entgelt|spesen|^spese|^kosten|^frais|avgift|gebyr|prowizja|opłata|poplat/;
export const NET_HEADING = /^net(?:to|amount)?(?:[a-z]{3})?$/;
export const SCALE_HEADING = pattern('multipl unitmult scale exponent factor faktor decimals minorunit');
/** In the heading of an amount. */
export const SCALED_AMOUNT = /\b(?:cents?|centimes|pence|minor|thousands?|millions?|tsd|000s?)\b/i;

export const BALANCE_LINE = pattern(
  `openingbalance closingbalance beginningbalance endingbalance balancebroughtforward balancecarriedforward
  anfangssaldo endsaldo beginsaldo eindsaldo soldeinitial soldefinal anciensolde nouveausolde saldoinicial saldofinal
  saldoanterior saldoiniziale saldofinale`,
  '^',
  '$',
);
