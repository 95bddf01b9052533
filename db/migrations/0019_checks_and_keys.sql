-- Every status gets its check, and the small tables their foreign keys. Tables with a row for each session get no keys,
-- which would cost a look-up a row. Nor do columns that may name an operator who is not on record, or the audit log.

-- A stored row that breaks a new rule must not stop the upgrade. The rule then holds for new rows, and `verify` names it.
create procedure pg_temp.add_rule(tab text, name text, rule text) language plpgsql as $$
begin
  execute format('alter table %I add constraint %I %s not valid', tab, name, rule);
  begin
    execute format('alter table %I validate constraint %I', tab, name);
  exception when check_violation or foreign_key_violation then null;
  end;
end $$;

create procedure pg_temp.one_of(tab text, col text, variadic words text[]) language plpgsql as $$
begin
  call pg_temp.add_rule(tab, format('%s_%s_check', tab, col), format('check (%I = any (%L::text[]))', col, words));
end $$;

create procedure pg_temp.refer(tab text, col text, target text) language plpgsql as $$
begin
  call pg_temp.add_rule(tab, format('%s_%s_fkey', tab, col), format('foreign key (%I) references %I', col, target));
end $$;

call pg_temp.one_of('audit_log', 'actor_role', 'admin', 'manager', 'finance', 'partner');
call pg_temp.one_of('imports', 'actor_role', 'admin', 'manager', 'finance', 'partner');
call pg_temp.one_of('sessions', 'direction', 'inbound', 'outbound', '');
call pg_temp.one_of('sessions', 'state', 'started', 'open', 'estimated', 'closed');
call pg_temp.one_of('sessions', 'suspense', 'unknown_home', 'unknown_visited', 'not_ours', 'no_agreement', 'no_rate');
call pg_temp.one_of('sessions', 'billing', 'backlog', 'billed');
call pg_temp.one_of('daily_usage', 'direction', 'inbound', 'outbound');
call pg_temp.one_of('rating_bases', 'direction', 'inbound', 'outbound');
call pg_temp.one_of('differences', 'code', 'DUPLICATE_SESSION', 'UNKNOWN_SESSION', 'NOT_AUTHORIZED', 'USAGE_MISMATCH',
  'WRONG_RATE', 'WRONG_TAX', 'UNDER_BILLED', 'FILE_REJECTED', 'QUERIED');
call pg_temp.one_of('differences', 'outcome', 'accepted', 'open', 'upheld', 'settled', 'corrected', 'withdrawn',
  'replaced', 'carried', 'awaited');
call pg_temp.one_of('dispute_cases', 'outcome', 'withdrawn', 'upheld', 'settled', 'corrected', 'replaced', 'mixed');
call pg_temp.one_of('dispute_events', 'kind', 'opened', 'comment', 'offer', 'resolved', 'recorded', 'approval',
  'changed', 'closed');
call pg_temp.one_of('service_states', 'service', 'worker', 'listener', 'folder');
call pg_temp.one_of('alerts', 'kind', 'high-usage', 'two-networks', 'unusual-day', 'clearing-stuck',
  'accounting-missing', 'answer-held', 'late-file', 'unanswered', 'missing-rate', 'close-due', 'connection-down',
  'transfer-refused');
call pg_temp.one_of('alerts', 'direction', 'inbound', 'outbound');
call pg_temp.add_rule('notifications', 'notifications_roles_check', $$check (roles <@ '{admin,manager,finance,partner}')$$);

call pg_temp.refer('api_tokens', 'user_id', 'users');
call pg_temp.refer('bank_changes', 'requested_by', 'users');
call pg_temp.refer('bank_changes', 'decided_by', 'users');
call pg_temp.refer('dispute_approvals', 'requested_by', 'users');
call pg_temp.refer('imports', 'user_id', 'users');
call pg_temp.refer('invoices', 'submitted_by', 'users');
call pg_temp.refer('invoices', 'approved_by', 'users');
call pg_temp.refer('notifications', 'user_id', 'users');
call pg_temp.refer('notifications', 'caused_by', 'users');
call pg_temp.refer('notification_receipts', 'user_id', 'users');

call pg_temp.refer('adjustments', 'partner', 'operators');
call pg_temp.refer('agreement_responses', 'partner', 'operators');
call pg_temp.refer('bank_entries', 'partner', 'operators');
call pg_temp.refer('clearing_marks', 'partner', 'operators');
call pg_temp.refer('closed_figures', 'partner', 'operators');
call pg_temp.refer('connections', 'peer', 'operators');
call pg_temp.refer('daily_usage', 'partner', 'operators');
call pg_temp.refer('dispute_cases', 'partner', 'operators');
call pg_temp.refer('invoices', 'partner', 'operators');
call pg_temp.refer('late_usage', 'partner', 'operators');
call pg_temp.refer('netting_statements', 'partner', 'operators');
call pg_temp.refer('partner_automation', 'partner', 'operators');
call pg_temp.refer('payment_orders', 'partner', 'operators');
call pg_temp.refer('rating_bases', 'partner', 'operators');
call pg_temp.refer('repriced_files', 'partner', 'operators');
call pg_temp.refer('roaming_tests', 'partner', 'operators');

call pg_temp.refer('repriced_files', 'file_id', 'clearing_files');
call pg_temp.refer('transfers', 'file_id', 'clearing_files');
call pg_temp.refer('dispute_cases', 'invoice_id', 'invoices');
call pg_temp.refer('invoice_allocations', 'payment_id', 'bank_entries');
call pg_temp.refer('late_changes', 'period', 'closed_periods');

-- Postgres takes a column with a whole unique index for a key, whose change waits for all who refer to its row.
alter table operators drop constraint operators_nsp_id_key;
create unique index operators_nsp_id_key on operators (nsp_id) where nsp_id is not null;
