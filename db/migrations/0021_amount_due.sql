alter table invoices add column prepaid numeric;
