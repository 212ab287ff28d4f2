-- Internal.
-- One row: the [floods] settings of oued.toml that views need.
--
-- keep_regulated: Whether peaks that regulation, diversion or urban growth changed are usable.
create or replace table meta.flood_settings (
    keep_regulated boolean
);
