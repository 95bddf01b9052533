/** The installation cannot work as it is set up. Its message is one line for whoever runs it. */
export class SetupError extends Error {
  override name = 'SetupError';
}
