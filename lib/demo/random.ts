export interface Random {
  /** Both ends included. */
  between: (low: number, high: number) => number;
  /** Many small values and a few large ones, as usage has. */
  skewed: (low: number, high: number) => number;
  hex: (digits: number) => string;
}

/** A linear congruential generator: the same seed gives the same demo. */
export function createRandom(seed: number): Random {
  let state = BigInt(seed);
  const next = (): number => {
    state = BigInt.asUintN(64, state * 6364136223846793005n + 1442695040888963407n);
    return Number(state >> 32n) / 2 ** 32;
  };
  const between = (low: number, high: number): number => low + Math.floor(next() * (high - low + 1));
  return {
    between,
    skewed: (low, high) => Math.round(low * (high / low) ** ((next() + next()) / 2)),
    hex: (digits) => Array.from({ length: digits }, () => between(0, 15).toString(16).toUpperCase()).join(''),
  };
}
