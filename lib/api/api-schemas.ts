import { z } from 'zod';
import { FILE_KINDS } from '@/lib/clearing/formats';
import { daySchema, periodSchema } from '@/lib/core/time/calendar';
import { FILE_STATES } from '@/lib/clearing/files/file-state';

// These check the HTTP API's requests, shape its answers and make its OpenAPI description, so the three cannot differ.

const kind = z.enum(FILE_KINDS);
const flow = z.enum(['sent', 'received']).describe("From the side of the token's owner.");
const amount = z.string().describe('An exact decimal, in the file currency.');
const NAME = "Give the file's name, as in ?name=DCC_AAAAAABBBBBB_000001";

export const fileQuerySchema = z.object({
  after: z.coerce.number().pipe(z.int32().min(0)).default(0).describe('Only files with a greater id.'),
  limit: z.coerce.number().int().min(1).max(1000).default(100),
  partner: z
    .string()
    .regex(/^[A-Z0-9]{6}$/, 'Give a WRI code')
    .optional(),
  flow: flow.optional(),
  kind: kind.optional(),
  period: periodSchema.optional(),
});

export const fileListSchema = z.object({
  files: z.array(
    z.object({
      id: z.int(),
      name: z.string(),
      revision: z.int(),
      kind,
      flow,
      partner: z.string(),
      state: z.enum(Object.keys(FILE_STATES)),
      isTest: z.boolean(),
      period: z.string().nullable(),
      day: z.string().nullable(),
      createdAt: z.iso.datetime(),
      sessions: z.int(),
      currency: z.string().nullable(),
      charges: amount,
      taxes: amount,
      answersFileId: z.int().nullable(),
    }),
  ),
  more: z.boolean().describe('Ask again with `after` set to the last id.'),
});

export const uploadQuerySchema = z.object({
  name: z
    .string(NAME)
    .regex(/^\P{Cc}{1,255}$/u, NAME)
    .describe("The file's name. A clearing file's is part of what is checked."),
  as: z.literal('bill').optional().describe("Takes a table of sessions, or accounting, as a partner's bill."),
  date: daySchema.optional().describe('With `as`: the day that it bills.'),
  partner: z.string().max(6).optional().describe("With `as` and a staff token: the partner's WRI code."),
  zone: z.string().max(60).optional().describe('The zone of times that name none. By default, GMT.'),
});

export const uploadSchema = z.object({
  status: z.enum(['taken', 'repeat', 'rejected', 'refused']),
  message: z.string(),
  notes: z.array(z.string()).describe('What was left out or assumed.'),
  fileId: z.int().optional(),
});

export const positionQuerySchema = z.object({
  period: periodSchema.optional().describe('YYYY-MM; this month if left out.'),
});

export const positionSchema = z.array(
  z.object({
    period: z.string(),
    partner: z.string().describe('The other operator.'),
    currency: z.string(),
    closed: z.boolean(),
    receivable: amount,
    payable: amount,
    net: amount,
    disputedReceivable: amount,
    disputedPayable: amount,
  }),
);
