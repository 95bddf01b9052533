import { z } from 'zod';

/** The codes of the EAS list that Peppol takes. */
const SCHEMES = `0002 0007 0009 0037 0060 0088 0096 0097 0106 0130 0135 0142 0151 0183 0184 0188 0190 0191 0192 0193
  0195 0196 0198 0199 0200 0201 0202 0204 0208 0209 0210 0211 0212 0213 0215 0216 0218 0221 0230 9910 9913 9914 9915
  9918 9919 9920 9922 9923 9924 9925 9926 9927 9928 9929 9930 9931 9932 9933 9934 9935 9936 9937 9938 9939 9940 9941
  9942 9943 9944 9945 9946 9947 9948 9949 9950 9951 9952 9953 9957 9959`.split(/\s+/);

function weighted(id: string, weights: number[], fold: (product: number) => number = (product) => product): number {
  return weights.reduce((total, weight, place) => total + fold(weight * Number(id[place])), 0);
}

const alternating = (length: number, last: number, other: number): number[] =>
  Array.from({ length }, (_, place) => ((length - place) % 2 === 1 ? last : other));

export const isNorwegianNumber = (id: string): boolean =>
  /^\d{9}$/.test(id) && Number(id) > 0 && weighted(id, [3, 2, 7, 6, 5, 4, 3, 2, 1]) % 11 === 0;

/** Peppol checks the identifiers of these schemes. */
const CHECKS: Record<string, [name: string, passes: (id: string) => boolean]> = {
  '0007': [
    'Swedish organisation number',
    (id) => /^\d{10}$/.test(id) && weighted(id, alternating(10, 1, 2), (n) => (n > 9 ? n - 9 : n)) % 10 === 0,
  ],
  '0088': ['GLN', (id) => /^\d{13}$/.test(id) && weighted(id, alternating(13, 1, 3)) % 10 === 0],
  '0151': [
    'Australian business number',
    (id) => /^\d{11}$/.test(id) && (weighted(id, [10, 1, 3, 5, 7, 9, 11, 13, 15, 17, 19]) - 10) % 89 === 0,
  ],
  '0184': ['Danish CVR number, such as DK12345678', (id) => /^DK\d{8}$/.test(id)],
  '0192': ['Norwegian organisation number', isNorwegianNumber],
  '0208': [
    'Belgian enterprise number',
    (id) => /^\d{10}$/.test(id) && 97 - (Number(id.slice(0, 8)) % 97) === Number(id.slice(8)),
  ],
};

export const splitAddress = (address: string): { scheme: string; id: string } => ({
  scheme: address.slice(0, 4),
  id: address.slice(5),
});

function faultOf(address: string): string | undefined {
  if (!/^\d{4}:[!-~]{1,130}$/.test(address)) return 'Give the scheme, a colon and the ID, such as 0088:7300010000001';
  const { scheme, id } = splitAddress(address);
  if (!SCHEMES.includes(scheme)) return `${scheme} is not a scheme that Peppol takes`;
  const check = CHECKS[scheme];
  return check && !check[1](id) ? `${id} is not a valid ${check[0]}` : undefined;
}

/** A Peppol participant's ID. */
export const electronicAddress = z
  .string()
  .trim()
  .transform((address) => address.replace(/^iso6523-actorid-upis::/i, '').replace(/^0184:(?=\d{8}$)/, '0184:DK'))
  .superRefine((address, context) => {
    const message = faultOf(address);
    if (message) context.addIssue({ code: 'custom', message });
  });
