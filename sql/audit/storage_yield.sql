-- One row per run, flow station and draft whose storage in results.storage_yield appeared, moved or went.
--
-- run_id: The run that made the change.
-- draft_fraction: The steady draft, as a share of the mean flow. So the draft moves with the record too.
-- change: new, moved or removed.
-- old_storage_hm3: The storage before; null if it is new.
-- new_storage_hm3: The storage after; null if it is removed.
-- causes: What differs between the two computations: sample, settings, code, or else other inputs.
-- detail: The same in words: the months and the settings.
create table if not exists audit.storage_yield (
    run_id integer not null,
    station_id varchar not null,
    draft_fraction double not null,
    change varchar not null,
    old_storage_hm3 double,
    new_storage_hm3 double,
    causes varchar[] not null,
    detail varchar
);
