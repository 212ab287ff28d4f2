-- One row per load of a table that is in no agency's format: the layout that it was read by. The file's next
-- version is read by it too.
--
-- layout: The keys of a source's layout, as JSON.
create table if not exists raw.layouts (
    load_id integer not null,
    layout varchar not null
);
