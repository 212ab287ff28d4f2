-- Internal.
-- One row per current load of a plain table, which lets the next version be read from where this one ends.
--
-- bookmark: Where the file ends, and how its last rows were understood. Its content is for oued alone.
create table if not exists raw.bookmarks (
    load_id integer not null,
    bookmark varchar not null
);
