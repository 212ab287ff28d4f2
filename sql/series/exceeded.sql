-- Internal.
-- The value that a share of an ascending list reaches, on a straight line between the two nearest ranks.
create or replace macro series.exceeded(ranked, share) as
ranked[1 + floor((1 - share) * (len(ranked) - 1))::bigint] + ((1 - share) * (len(ranked) - 1)) % 1 * (
    ranked[1 + ceil((1 - share) * (len(ranked) - 1))::bigint]
    - ranked[1 + floor((1 - share) * (len(ranked) - 1))::bigint]
);
