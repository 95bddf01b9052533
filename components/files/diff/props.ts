import type { DraftAnswer } from '@/lib/clearing/answering/draft';
import type { Diff } from '@/lib/clearing/diff/read-diff';
import type { VisibleFile } from '@/lib/clearing/visibility/visible-files';
import type { FileActions, ScreenProps } from '../screen';

export interface FileProps extends ScreenProps {
  file: VisibleFile;
  actions: FileActions;
}

export interface SessionsProps extends FileProps {
  diff: Diff;
  hasDiff: boolean;
  /** The other operator's name. */
  other: string;
  /** For the partner, on a bill of ours. */
  draft?: DraftAnswer;
}
