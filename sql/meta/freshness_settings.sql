-- Internal.
-- One row per entry of the [freshness] settings of oued.toml.
--
-- subject: A station's id, `id:variable`, or * for all.
-- delay_days: How late its values may come, beyond two of its steps; null if the entry closes it.
create or replace table meta.freshness_settings (
    subject varchar,
    delay_days double
);
