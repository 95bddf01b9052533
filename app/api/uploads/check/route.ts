import { withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/core/auth/actor';
import { checkFile } from '@/lib/workflows/importing/check-file';
import { readUpload } from '../read-upload';

export const POST = withRoute(ROLES, async (ctx, request) => Response.json(await checkFile(ctx, readUpload(request))));
