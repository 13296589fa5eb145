-- Adds two grids, and writes the sealed sum. Run read.sql first, and define:
--
--   SET VARIABLE a = 'A.pgrid';
--   SET VARIABLE b = 'B.pgrid';
--   SET VARIABLE out = 'SUM.pgrid';  -- an empty folder that exists
--
-- Bins match if their edges are equal, orders if their powers are, and channels if their terms
-- are. Those that only b has come after those of a. Labels and free text are kept; reference
-- results, measurements, and the other optional or unknown keys, columns and files are not. A grid
-- with corrections is refused.

RESET VARIABLE merged;
RESET VARIABLE target;

CREATE OR REPLACE TEMP MACRO units(d) AS
[d.labels.value.unit] || coalesce([label.unit FOR label IN d.labels.observables], []);

CREATE OR REPLACE TEMP MACRO either_label(a, b) AS
{name: coalesce(a.name, b.name), tex: coalesce(a.tex, b.tex), unit: coalesce(a.unit, b.unit)};

CREATE OR REPLACE TEMP MACRO either_labels(a, b) AS {
    value: either_label(a.value, b.value),
    observables: [either_label(pair[1], pair[2]) FOR pair IN list_zip(a.observables, b.observables)]
};

CREATE OR REPLACE TEMP MACRO with_fixed(scales, names) AS
struct_update(scales, fixed := nullif(list_sort(list_distinct(names::VARCHAR[])), []));

SET VARIABLE merged = (
    SELECT CASE
        WHEN len(a.corrections) > 0 OR len(b.corrections) > 0
            THEN error('a grid has corrections, which this script does not merge')
        WHEN a.convolutions <> b.convolutions THEN error('the convolutions differ')
        WHEN with_fixed(a.scales, []) IS DISTINCT FROM with_fixed(b.scales, [])
            THEN error('the scales differ')
        WHEN list_bool_or([unit <> units(b)[i] FOR unit, i IN units(a)])
            THEN error('the units differ')
        -- As a patch, this drops each key that is null.
        ELSE json_merge_patch('{"version": "1.0.0"}', to_json({
            convolutions: a.convolutions,
            scales: with_fixed(a.scales, list_concat(a.scales.fixed, b.scales.fixed)),
            labels: either_labels(a.labels, b.labels), beams_folded: a.beams_folded OR b.beams_folded}))
    END
    FROM (SELECT descriptor(getvariable('a')) AS a, descriptor(getvariable('b')) AS b)
);

-- The rows of both grids, with the columns whose names match the patterns.
CREATE OR REPLACE TEMP MACRO stacked(name, integers, numbers) AS TABLE
SELECT 0 AS input, COLUMNS('^(' || integers || ')$')::INTEGER,
    COLUMNS('^(' || numbers || ')$')::DOUBLE FROM grid_table(getvariable('a'), name)
UNION ALL BY NAME
SELECT 1 AS input, COLUMNS('^(' || integers || ')$')::INTEGER,
    COLUMNS('^(' || numbers || ')$')::DOUBLE FROM grid_table(getvariable('b'), name);

-- Numbers the meanings in a table of input, id and meaning, as they first appear.
CREATE OR REPLACE TEMP MACRO renumbered(name) AS TABLE
SELECT * EXCLUDE (origin), (dense_rank() OVER (ORDER BY origin) - 1)::INTEGER AS new_id,
    origin = [input, id] AS is_first
FROM (SELECT *, min([input, id]) OVER (PARTITION BY meaning) AS origin FROM query_table(name));

-- Bins with the same edges in one grid are matched by their turn.
CREATE OR REPLACE TEMP TABLE merge_bins AS
WITH edged AS (
    SELECT *, bin_id AS id, [*COLUMNS('^(low|high)')] AS edges
    FROM stacked('bins', 'bin_id', 'low\d+|high\d+|norm')
), meanings AS (
    SELECT *, (edges, row_number() OVER (PARTITION BY input, edges ORDER BY id)) AS meaning
    FROM edged
)
FROM renumbered('meanings');

CREATE OR REPLACE TEMP TABLE merge_orders AS
WITH meanings AS (
    SELECT 0 AS input, order_id AS id, [alphas, alpha, log_xir, log_xif, log_xia]::INT[] AS meaning
    FROM grid_table(getvariable('a'), 'orders')
    UNION ALL
    SELECT 1, order_id, [alphas, alpha, log_xir, log_xif, log_xia]::INT[]
    FROM grid_table(getvariable('b'), 'orders')
)
FROM renumbered('meanings');

CREATE OR REPLACE TEMP TABLE merge_terms AS
SELECT input, channel_id AS id, sum(factor) AS factor, COLUMNS('^pid')
FROM stacked('lumi', 'channel_id|pid\d+', 'factor') GROUP BY ALL;

CREATE OR REPLACE TEMP TABLE merge_channels AS
WITH meanings AS (
    SELECT input, id, list_sort(list(row(*COLUMNS('^pid'), factor))) AS meaning
    FROM merge_terms GROUP BY input, id
)
FROM renumbered('meanings');

-- If a check fails there is no target, and so nothing is written.
SET VARIABLE target = CASE
    WHEN getvariable('merged') IS NULL THEN error('the grids cannot be merged')
    WHEN EXISTS (FROM merge_bins WHERE list_count(edges) < len(edges))
        THEN error('the numbers of observables differ')
    WHEN EXISTS (SELECT new_id FROM merge_bins GROUP BY new_id HAVING min(norm) <> max(norm))
        THEN error('a bin has two norms')
    WHEN EXISTS (FROM glob(literal(getvariable('out')) || '/*'))
        THEN error('the folder is not empty')
    ELSE getvariable('out')
END;

COPY (
    SELECT new_id AS bin_id, COLUMNS('^(low|high)'), norm FROM merge_bins
    WHERE is_first ORDER BY new_id
) TO (getvariable('target') || '/bins.parquet') (FORMAT parquet);

COPY (
    SELECT new_id AS order_id, meaning[1] AS alphas, meaning[2] AS alpha,
        meaning[3] AS log_xir, meaning[4] AS log_xif, meaning[5] AS log_xia
    FROM merge_orders WHERE is_first ORDER BY new_id
) TO (getvariable('target') || '/orders.parquet') (FORMAT parquet);

COPY (
    SELECT new_id AS channel_id, factor, COLUMNS('^pid')
    FROM merge_terms JOIN merge_channels USING (input, id) WHERE is_first ORDER BY ALL
) TO (getvariable('target') || '/lumi.parquet') (FORMAT parquet);

COPY (
    SELECT b.new_id AS bin_id, o.new_id AS order_id, c.new_id AS channel_id,
        COLUMNS('^(q2_|x)\d+$'), fsum(weight) AS weight
    FROM stacked('entries', '(bin|order|channel)_id', 'q2_\d+|x\d+|weight') e
    JOIN merge_bins b ON b.input = e.input AND b.id = e.bin_id
    JOIN merge_orders o ON o.input = e.input AND o.id = e.order_id
    JOIN merge_channels c ON c.input = e.input AND c.id = e.channel_id
    GROUP BY ALL ORDER BY ALL
) TO (getvariable('target') || '/entries.parquet') (FORMAT parquet, COMPRESSION zstd);

CREATE OR REPLACE TEMP TABLE merge_texts AS
SELECT key, arg_min(value, input) AS value FROM (
    SELECT 0 AS input, 'partongrid' AS key, getvariable('merged')::VARCHAR AS value
    UNION ALL SELECT 1, key, value::VARCHAR FROM grid_table(getvariable('a'), 'metadata')
    UNION ALL SELECT 2, key, value::VARCHAR FROM grid_table(getvariable('b'), 'metadata')
) GROUP BY key;

COPY (FROM sealed_metadata(getvariable('target'), 'merge_texts'))
TO (getvariable('target') || '/metadata.parquet') (FORMAT parquet);
