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
}
