import { defineLayout } from '@/lib/core/io/table/layout';

export const STATEMENT_TABLE = defineLayout({
  kind: 'statement',
  label: 'Bank statement',
  fields: {
    date: {
      label: 'Booking date',
      type: 'day',
      headings: `bookingdate postingdate posteddate postdate dateposted bookeddate entrydate completeddate datecompleted
        dateprocessed processeddate datamov
        buchungstag buchungsdatum buchung boekdatum boekingsdatum datecomptable datedecomptabilisation datacontabile
        fechacontable datalancamento datamovimento bokföringsdag bokföringsdatum bokførtdato bogføringsdato
        bogført kirjauspäivä dataksięgowania datumzaúčtování könyvelésdátuma date transactiondate transdate txndate
        datum dateopération datedopération datedelopération dataoperazione fechaoperación fechadeoperación fecha data dato
        dataoperacji transactiedatum transaktionsdatum transaktionsdag valuedate valutadatum wertstellung datedevaleur
        datevaleur fechavalor datavaluta`,
      required: true,
    },
    amount: {
      label: 'Amount',
      type: 'decimal',
      headings: `amount transactionamount betrag umsatz bedrag transactiebedrag montant importe importo montante valor
        belopp beløb beløp määrä summa kwota kwotaoperacji částka objem összeg gross brutto net netamount netto`,
    },
    credit: {
      label: 'Money in',
      type: 'decimal',
      headings: `credit credits creditamount amountcredit moneyin paidin deposits deposit depositamount depositamt inflow
        haben gutschrift eingang einnahmen bij entrate accrediti avere haber abono ingreso ingresos crédito insättning
        inn innpåkonto indsat uznania`,
    },
    debit: {
      label: 'Money out',
      type: 'decimal',
      headings: `debit debits debitamount amountdebit moneyout paidout withdrawals withdrawal withdrawalamount
        withdrawalamt outflow soll belastung lastschrift ausgang ausgaben af debet uscite addebiti dare debe cargo gasto
        gastos débito uttag ut utfrakonto hævet obciążenia`,
    },
    side: {
      label: 'Debit or credit mark',
      type: 'id',
      headings: `debitcredit creditdebit creditdebitindicator debitcreditindicator creditdebet debetcredit cdtdbtind dc
        cd drcr crdr afbij bijaf sollhaben sollhabenkennzeichen sh direction sign sens segno signo vorzeichen`,
    },
    // Never by its heading alone, since some banks' amounts include the fee.
    fee: { label: 'Fee, taken besides the amount', type: 'decimal', headings: '' },
    balance: {
      label: 'Balance after it',
      type: 'text',
      headings: `balance runningbalance runningbal closingbalance balanceafter ledgerbalance saldo saldonachbuchung
        kontostand saldonamutatie saldonatrn solde saldocontabile saldopooperacji zůstatek egyenleg guthaben`,
    },
    type: { label: 'Type, where it says "debit"', type: 'text', headings: '' },
    currency: {
      label: 'Currency',
      type: 'id',
      headings: `currency ccy currencycode accountcurrency währung waehrung munt muntsoort valutacode devise moneda divisa
        moeda waluta měna valuutta pénznem`,
    },
    reference: {
      label: 'Reference',
      type: 'text',
      headings: 'reference paymentreference remittanceinformation remittance verwendungszweck mededelingen',
    },
    description: {
      label: 'Description',
      type: 'text',
      headings: 'description transactiondescription details narrative memo omschrijving libelle text',
    },
    counterparty: {
      label: 'Counterparty',
      type: 'text',
      headings: `counterparty counterpartyname name payer payee payername beguenstigterzahlungspflichtiger
        begünstigterzahlungspflichtiger auftraggeberempfänger namezahlungsbeteiligter naamomschrijving naamtegenpartij
        contrepartie beneficiario ordenante kontrahent mottagare avsändare saajamaksaja`,
    },
    bankReference: { label: "Bank's reference", type: 'id', headings: 'bankreference transactionid' },
    account: { label: 'Our account', type: 'id', headings: 'account accountnumber auftragskonto rekening' },
    status: {
      label: 'Status',
      type: 'text',
      headings: 'status state transactionstatus bookingstatus buchungsstatus statut état stato estado tila stav',
    },
  },
  oneOf: ['amount', 'credit'],
});

export type StatementKey = keyof typeof STATEMENT_TABLE.fields;
