import { withContext } from '@/lib/cli/with-context';
import { approving } from '@/lib/workflows/closing/requests';
import { askNow } from '@/lib/core/requests/requests';

// The portal's approval, in a process that can be killed. The command line has no verb for it.
const { actor, ...input } = JSON.parse(process.argv[2]);
await withContext((ctx) => askNow({ ...ctx, actor }, approving, input));
