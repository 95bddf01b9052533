import type { Terms } from '@/lib/contracts/agreements/terms/contract';
import type { Micros } from '@/lib/core/money/micros';
import { createRater, type ChargeLine, type Rater } from '@/lib/usage/rating/rate-session';
import type { Finding, Setting, Suspect } from './cause';
import { hypothesesFor, type Hypothesis } from './hypotheses';

/** One side's figure, and how to get the same figure out of a rater. */
interface Claim {
  by: 'biller' | 'checker';
  figure: Micros;
  under: (rater: Rater) => Micros;
}

/** Finds the mistake in rating that gives an operator's figure to the last unit. */
export class RatingExplainer {
  private hypotheses: Hypothesis[];
  private readonly raters = new Map<Terms, Map<Hypothesis | null, Rater | undefined>>();

  constructor(private readonly setting: Setting) {
    this.hypotheses = hypothesesFor(setting);
  }

  /** Puts first what explains most of the sample, and drops the guesses that explain none of it. */
  learnFrom(sample: Suspect[]): void {
    const claims = sample.flatMap((suspect) => this.wrongClaims(suspect).map((claim) => ({ suspect, claim })));
    this.hypotheses = this.hypotheses
      .map((hypothesis) => ({
        hypothesis,
        fits: claims.filter(({ suspect, claim }) => this.fits(hypothesis, suspect, claim)).length,
      }))
      .filter(({ hypothesis, fits }) => fits > 0 || !hypothesis.tried)
      .sort((a, b) => b.fits - a.fits)
      .map(({ hypothesis }) => hypothesis);
  }

  explain(suspect: Suspect): Finding | undefined {
    for (const claim of this.wrongClaims(suspect)) {
      const hypothesis = this.hypotheses.find((each) => this.fits(each, suspect, claim));
      if (!hypothesis) continue;
      const { key, kind, title, under, tried } = hypothesis;
      const sentence = `Re-rating gives the figures of ${this.setting[claim.by]} exactly ${under}.`;
      return {
        cause: { key: `${claim.by}:${key}`, kind, title, sentence },
        odds: this.oddsOf(hypothesis, suspect, claim),
        tried,
      };
    }
    return undefined;
  }

  /** Whether the agreed tariff, applied to the usage that the bill states, gives the charge that it states. */
  isRatedAsAgreed({ terms, billed, charge, home }: Pick<Suspect, 'terms' | 'billed' | 'charge' | 'home'>): boolean {
    return this.rater(terms, null)?.chargeOn(billed, home ?? billed) === charge;
  }

  private fits(hypothesis: Hypothesis, { terms }: Suspect, claim: Claim): boolean {
    const rater = this.rater(terms, hypothesis);
    return rater !== undefined && claim.under(rater) === claim.figure;
  }

  private wrongClaims({ code, terms, billed, charge, tax, home, expected }: Suspect): Claim[] {
    const agreed = this.rater(terms, null);
    if (!agreed || (code !== 'WRONG_RATE' && code !== 'WRONG_TAX')) return [];
    const claims: Claim[] = [
      code === 'WRONG_RATE'
        ? { by: 'biller', figure: charge, under: (rater) => rater.chargeOn(billed, home ?? billed) }
        : { by: 'biller', figure: tax, under: (rater) => rater.taxOn(charge) },
    ];
    if (this.setting.direction === 'inbound') {
      const total = (rater: Rater): Micros => {
        const charged = rater.chargeOn(home ?? billed);
        return charged + rater.taxOn(charged);
      };
      claims.push({ by: 'checker', figure: expected, under: total });
    }
    return claims.filter((claim) => claim.under(agreed) !== claim.figure);
  }

  private oddsOf(hypothesis: Hypothesis, { terms, billed, home = billed }: Suspect, claim: Claim): number {
    if (hypothesis.stated) return Infinity;
    const agreed = this.rater(terms, null)!;
    const steps = Math.abs(
      Number(
        (claim.figure - claim.under(agreed)) / 10n ** BigInt(6 - (this.setting.decimalPlaces ?? terms.decimalPlaces)),
      ),
    );
    if (claim.by === 'checker') return steps;
    const lines = this.rater(terms, hypothesis)!.rate(billed, home).charges;
    const usageSteps = usageBetween(lines, agreed.rate(billed, home).charges);
    if (usageSteps === 0) return steps;
    // The charge lines show the mistake too, unless it is a mere guess that lands on a nearby quantity.
    if (!hypothesis.tried && usageBetween(lines, billed.charges) === 0) return Infinity;
    return hypothesis.tried ? Math.min(steps, usageSteps + 1) : steps;
  }

  /** Under the hypothesis, or as agreed for null. */
  private rater(terms: Terms, hypothesis: Hypothesis | null): Rater | undefined {
    let known = this.raters.get(terms);
    if (!known) this.raters.set(terms, (known = new Map()));
    if (!known.has(hypothesis)) {
      const network = terms[this.setting.direction];
      const [{ kilobyte }, { decimalPlaces = terms.decimalPlaces }] = [terms, this.setting];
      const agreed = network && { network, kilobyte, decimalPlaces, exchangeRate: this.setting.peggedRate };
      const basis = agreed && hypothesis ? hypothesis.apply(agreed, terms) : agreed;
      known.set(hypothesis, basis && createRater(basis));
    }
    return known.get(hypothesis);
  }
}

function usageBetween(a: ChargeLine[], b: ChargeLine[]): number {
  if (a.length !== b.length) return Infinity;
  return a.reduce((total, line, index) => total + Math.abs(line.chargedUsage - b[index].chargedUsage), 0);
}
