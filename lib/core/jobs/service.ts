export interface ServiceState {
  ok: boolean;
  detail: string;
}

/** Something that runs inside each worker process rather than as a job. */
export interface Service {
  /** Called every few seconds, never twice at once. Undefined means that the service is switched off. */
  step: (stopping: AbortSignal) => Promise<ServiceState | undefined>;
  stop?: () => Promise<void>;
}
