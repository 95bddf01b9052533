// The chart is left out, so that only pages with one load Recharts.
export { ActionButton } from './forms/action-button';
export type { ActionResult, FormAction, Secret } from './forms/action-result';
export { AddressField } from './lists/address-field';
export { AutoRefresh } from './basics/auto-refresh';
export { Badge, type Tone } from './basics/badge';
export { Button, buttonClass, ButtonLink } from './basics/button';
export { Card } from './basics/card';
export { cn } from './basics/cn';
export { CopyField } from './forms/copy-field';
export { DescriptionList } from './basics/description-list';
export { Dialog } from './forms/dialog';
export { Drawer } from './lists/drawer';
export { EmptyState } from './basics/empty-state';
export {
  Checkbox,
  FieldGroup,
  FieldRow,
  FileField,
  SelectField,
  TextArea,
  TextField,
  type Option,
} from './forms/fields';
export { FilterNotice } from './lists/filter-notice';
export { Form, FormDialog, useFieldError } from './forms/form';
export {
  formatAmount,
  formatBytes,
  formatCount,
  formatDay,
  formatDuration,
  formatPeriod,
  formatTime,
  plural,
  shortPeriod,
} from './basics/format';
export { inputClass } from './forms/input-class';
export type { Cell } from './lists/cells';
export { ListTable, type Cells } from './lists/list-table';
export { MonthPicker } from './forms/month-picker';
export { Notice } from './basics/notice';
export { PageHeader } from './basics/page-header';
export { PageLinks } from './lists/page-links';
export { Progress } from './basics/progress';
export { useSelection } from './forms/selection';
export { Stat, StatGrid } from './basics/stat';
export { Table, type Column, type Row } from './basics/table';
export { Tabs, type Tab } from './basics/tabs';
export { filterHref, hrefWith, param, type Params } from './basics/url';
export { Amount, Bytes, Code, Count, DayText, Duration, TextLink, Time } from './basics/values';

export { FollowJob } from './basics/long-work';
