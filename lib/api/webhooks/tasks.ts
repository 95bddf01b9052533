import type { Tasks } from '@/lib/core/jobs/catalogue';
import { sendWebhooks, tendWebhooks } from './send-webhooks';

export const tasks = { 'send-webhooks': sendWebhooks, 'tend-webhooks': tendWebhooks } satisfies Tasks;
