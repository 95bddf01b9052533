import type { ReactNode } from 'react';
import { FollowJob, Notice, Progress, Time } from '@/components/ui';
import type { WorkRequest } from '@/db/schema/jobs';

export function JobNotices({ jobs }: { jobs: WorkRequest[] }): ReactNode {
  return (
    <>
      {jobs.some((job) => job.finishedAt === null) && <FollowJob />}
      {jobs.map((job) =>
        job.finishedAt ? (
          <Notice
            key={job.id}
            role="status"
            tone={job.state === 'done' ? 'success' : 'danger'}
            title={`${job.title}: ${job.state}`}
          >
            {job.message}
          </Notice>
        ) : (
          <Notice key={job.id} role="status" title={`${job.title}…`}>
            <p className="mb-2">
              {job.state === 'queued' ? 'Waiting for a worker' : 'Running'}, asked for at{' '}
              <Time value={job.requestedAt} />. You can leave this page.
            </p>
            <Progress value={null} label={job.title} />
          </Notice>
        ),
      )}
    </>
  );
}
