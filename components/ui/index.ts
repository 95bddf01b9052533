// The chart is left out, so that only pages with one load Recharts.
export { ActionButton } from './action-button';
export type { ActionResult, FormAction, Secret } from './action-result';
export { AutoRefresh } from './auto-refresh';
export { Badge, type Tone } from './badge';
export { Button, buttonClass, ButtonLink } from './button';
export { Card } from './card';
export { cn } from './cn';
export { CopyField } from './copy-field';
export { DataTable } from './data-table';
export { DescriptionList } from './description-list';
export { Dialog } from './dialog';
export { Drawer } from './drawer';
export { EmptyState } from './empty-state';
export { Checkbox, FieldGroup, FieldRow, FileField, SelectField, TextArea, TextField, type Option } from './fields';
export { FilterNotice } from './filter-notice';
export { Form, FormDialog, useFieldError } from './form';
export {
  formatAmount,
  formatBytes,
  formatCount,
  formatDay,
  formatDuration,
  formatPeriod,
  formatTime,
  plural,
} from './format';
export { inputClass } from './input-class';
export { MonthPicker } from './month-picker';
export { Notice } from './notice';
export { PageHeader } from './page-header';
export { Progress } from './progress';
export { useSelection, type Selection } from './selection';
export { Stat, StatGrid } from './stat';
export { Table, type Column, type Row } from './table';
export { pageInMemory, readTableQuery, type TableQuery } from './table-query';
export type { Filter } from './table-toolbar';
export { Tabs, type Tab } from './tabs';
export { filterHref, hrefWith, param, type Params } from './url';
export { Amount, Bytes, Code, Count, DayText, Duration, TextLink, Time } from './values';
