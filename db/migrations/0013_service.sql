-- A paper of a multilateral agreement may show every member's prices, so staff say when its member may read it.
alter table agreement_responses add column shared boolean not null default false;
update agreement_responses r set shared = true
from agreement_versions v join agreements a on a.id = v.agreement_id
where v.id = r.version_id and r.kind = 'paper' and a.kind <> 'multilateral';
