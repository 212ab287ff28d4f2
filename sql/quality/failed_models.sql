-- One row per model of the project that could not be built. Its last good version stands, if it has one,
-- and each refresh tries it again.
--
-- model: The model, as models.NAME; the file's path if it cannot have that name.
-- path: The file that is at fault.
-- line: The line of the fault; null if it has none.
-- cause: What went wrong.
-- remedy: What to do about it; empty if the cause says all.
create table if not exists quality.failed_models (
    model varchar not null,
    path varchar not null,
    line integer,
    cause varchar not null,
    remedy varchar not null
);
