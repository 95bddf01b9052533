import { withRoute } from '@/app/_lib/with-route';
import { ROLES } from '@/lib/auth/actor';
import { checkFile } from '@/lib/imports/check-file';
import { readUpload } from '../read-upload';

export const POST = withRoute(ROLES, async (ctx, request) => Response.json(await checkFile(ctx, readUpload(request))));
