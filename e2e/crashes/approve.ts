import { withContext } from '@/lib/cli/with-context';
import { issueInvoice } from '../support/work-month';

// An approval in a process that can be killed. The command line has no verb for it.
await withContext((ctx) => issueInvoice(ctx, process.argv[2]));
