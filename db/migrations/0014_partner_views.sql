-- In dispute, but billed again in a file whose draft answer accepts them. Only our own live position knows.
alter table clearing_files
  add correcting_sessions integer not null default 0,
  add correcting_amount numeric not null default 0;

-- Changes with the rejects of a draft answer, so that a release can tell whether it is still the one that was shown.
alter table clearing_files add rejects_digest numeric not null default 0;

-- A session that was accepted and disputed later kept the amount that we had expected, which no answer ever told the partner.
update differences set expected = 0
where code = 'QUERIED' and expected <> 0
  and file_id in (select id from clearing_files where by_code @> '[{"code": "QUERIED"}]');

update clearing_files set by_code = (
  select jsonb_agg(case when sums ->> 'code' = 'QUERIED' then sums || '{"expected": "0"}' else sums end order by place)
  from jsonb_array_elements(by_code) with ordinality as each (sums, place))
where by_code @> '[{"code": "QUERIED"}]';

update dispute_cases set open_expected = 0, tally = (
  select jsonb_agg(sums || '{"expected": "0"}' order by place)
  from jsonb_array_elements(tally) with ordinality as each (sums, place))
where cause is null and file_id is not null and tally <> '[]';

update file_analyses set result = (
  select jsonb_agg(case when sums ->> 'code' = 'QUERIED'
    then sums || jsonb_build_object('expected', '0', 'atStake', sums -> 'billed') else sums end order by place)
  from jsonb_array_elements(result) with ordinality as each (sums, place))
where topic = 'causes' and result @> '[{"code": "QUERIED"}]';
