-- Macros that read a grid in DuckDB, for the other scripts. Run this file first.
-- A grid is a folder here: unpack a ZIP.

-- DuckDB takes a path as a pattern, and a folder such as norm=1 as a column. Neither is meant.
CREATE OR REPLACE TEMP MACRO literal(path) AS regexp_replace(rtrim(path, '/'), '[*?[]', '[\0]', 'g');

CREATE OR REPLACE TEMP MACRO grid_table(grid, name) AS TABLE
FROM read_parquet(
    if(grid ILIKE '%.zip', error(grid || ': unpack it, and give the folder with the tables'),
        literal(grid) || '/' || name || '.parquet'),
    binary_as_string = true, hive_partitioning = false);

-- A text's length in 8 little-endian bytes and then the text, in hexadecimal.
CREATE OR REPLACE TEMP MACRO counted(text) AS
array_to_string([printf('%02x', (strlen(text) >> 8 * i) & 255) FOR i IN range(8)], '') || hex(text);

-- An aggregate over the rows of the metadata, without those digits in the descriptor.
CREATE OR REPLACE TEMP MACRO rows_sha256(k, v, digits) AS sha256(unhex(string_agg(
    counted(k) || counted(if(k = 'partongrid', replace(v, digits, ''), v)), '' ORDER BY k)));

-- DuckDB rewrites a path that starts with ./ or ~/, so a table shows where the names begin.
CREATE OR REPLACE TEMP MACRO file_hashes(grid) AS TABLE
FROM (
    SELECT sha256(content) AS hash, filename[
        min(length(filename)) FILTER (filename LIKE '%/bins.parquet') OVER () - 11:] AS name
    FROM read_blob(literal(grid) || '/**/*')  -- /** alone would leave out links
) WHERE name <> 'metadata.parquet'
    AND NOT regexp_matches(name, '(^|/)(\.|(__MACOSX|Thumbs\.db|desktop\.ini)(/|$))');

-- Each file, with the hash that the seal states and the one that it has. Either may be NULL.
CREATE OR REPLACE TEMP MACRO seal(grid) AS TABLE
WITH metadata AS (SELECT key, value::VARCHAR AS value FROM grid_table(grid, 'metadata')),
listed AS (
    SELECT file.key AS name,
        coalesce(file.value ->> if(file.key = 'metadata.parquet', 'rows_sha256', 'sha256'), '')
            AS stated
    FROM (SELECT value AS d FROM metadata WHERE key = 'partongrid'), json_each(d, '$.files') file
    WHERE type = 'OBJECT'
),
present AS (
    SELECT name, hash AS found FROM file_hashes(grid)
    UNION ALL
    SELECT 'metadata.parquet', rows_sha256(key, value, coalesce(stated, ''))
    FROM metadata LEFT JOIN listed ON name = 'metadata.parquet'
)
SELECT name, stated, found FROM listed FULL JOIN present USING (name) ORDER BY name;

-- The rows of a table of keys and values, sealed for the files that the grid now has.
CREATE OR REPLACE TEMP MACRO sealed_metadata(grid, texts) AS TABLE
WITH draft AS (
    SELECT * REPLACE (CASE WHEN key <> 'partongrid' THEN value ELSE json_merge_patch(
        value, '{"files": null}',
        (SELECT to_json({files: json_group_object(name, {sha256: hash})}) FROM file_hashes(grid)),
        '{"files": {"metadata.parquet": {"rows_sha256": ""}}}')::VARCHAR END AS value)
    FROM query_table(texts)
)
SELECT draft.* REPLACE (if(key <> 'partongrid', value, replace(value,
    '"metadata.parquet":{"rows_sha256":"', '"metadata.parquet":{"rows_sha256":"' || own.hash)) AS value)
FROM draft, (SELECT rows_sha256(key, value, '') AS hash FROM draft) own ORDER BY key;

-- Aggregates that are false if a value is NULL.
CREATE OR REPLACE TEMP MACRO always(test) AS count(*) FILTER (test) = count(*);
CREATE OR REPLACE TEMP MACRO counts_up(id, n) AS
always(id >= 0) AND count(DISTINCT id) = n AND coalesce(max(id), -1) = n - 1;

-- The first broken rule of those without which a join would lose rows or a sum be no number.
CREATE OR REPLACE TEMP MACRO broken_rule(grid) AS (
    SELECT coalesce(bins.rule, orders.rule, lumi.rule, (
        SELECT CASE
            WHEN NOT always(bin_id BETWEEN 0 AND bins.n - 1 AND order_id BETWEEN 0 AND orders.n - 1
                AND channel_id BETWEEN 0 AND lumi.n - 1) THEN 'entry-id'
            WHEN NOT always(isfinite(weight::DOUBLE)) THEN 'entry-weight'
            WHEN NOT always(good_x) THEN 'entry-x'
            WHEN NOT always(good_q2) THEN 'entry-q2'
        END FROM (
            SELECT bin_id, order_id, channel_id, weight,
                list_bool_and([coalesce(x > 0 AND x <= 1, false)
                    FOR x IN [*COLUMNS('^x\d+$')]::DOUBLE[]]) AS good_x,
                list_bool_and([coalesce(q2 > 0 AND isfinite(q2), false)
                    FOR q2 IN [*COLUMNS('^(q2_\d+|x1)$')]::DOUBLE[]]) AS good_q2
            FROM grid_table(grid, 'entries'))
    )) FROM (
        SELECT count(*) AS n, CASE
            WHEN n = 0 OR NOT counts_up(bin_id, n) THEN 'bin-id'
            WHEN NOT always(isfinite(norm::DOUBLE) AND norm <> 0) THEN 'bin-norm'
        END AS rule FROM grid_table(grid, 'bins')
    ) bins, (
        SELECT count(*) AS n, CASE
            WHEN NOT counts_up(order_id, n) THEN 'order-id'
            WHEN NOT always(list_bool_and([coalesce(power BETWEEN 0 AND 255, false)
                FOR power IN [alphas, alpha, log_xir, log_xif, log_xia]])) THEN 'order-power'
        END AS rule FROM grid_table(grid, 'orders')
    ) orders, (
        SELECT count(DISTINCT channel_id) AS n, CASE
            WHEN NOT counts_up(channel_id, n) THEN 'channel-id'
            WHEN NOT always(isfinite(factor::DOUBLE)) THEN 'term-factor'
        END AS rule FROM grid_table(grid, 'lumi')
    ) lumi
);

-- The keys of the descriptor that are needed here, as a struct. Fails for another major version,
-- for an unknown feature, for a broken seal unless it is about to be made anew, and for a broken_rule.
CREATE OR REPLACE TEMP MACRO descriptor(grid, verify := true) AS (
    WITH stored AS (
        SELECT max(value)::JSON AS d FROM grid_table(grid, 'metadata') WHERE key = 'partongrid'
    ), declared AS (
        SELECT coalesce(json_extract_string(d, '$.requires[*]'), []) AS features,
            (d ->> 'version') LIKE '1.0.%' AS is_first
        FROM stored
    ), files AS (
        SELECT min(name) FILTER (stated IS NOT NULL AND stated IS DISTINCT FROM found) AS changed,
            min(name) FILTER (stated IS NULL AND regexp_full_match(name,
                '(bins|orders|lumi|entries|reference|data|data_errors|data_correlations'
                || if(len(features) > 0, '|corrections|correction_errors', '') || ')\.parquet'
            )) AS left_out
        FROM seal(grid), declared WHERE verify
    )
    SELECT CASE
        WHEN d IS NULL THEN error(grid || ' has no descriptor [descriptor-missing]')
        WHEN (d ->> 'version') NOT LIKE '1.%' THEN error(grid || ' has another major [version]')
        WHEN len([name FOR name IN features IF is_first OR name <> 'corrections']) > 0
            THEN error(grid || ' has unknown features [requires]')
        WHEN NOT is_first
                AND (len(features) > 0) <> (coalesce(json_array_length(d -> 'corrections'), 0) > 0)
            THEN error(grid || ' has corrections or their feature alone [correction-feature]')
        WHEN EXISTS (
            FROM json_each(d) AS other
            WHERE other.key <> 'files' AND json_exists(other.value, '$."metadata.parquet"')
        ) THEN error(grid || ' has its seal under another key [seal-key]')
        WHEN json_type(d -> 'files') = 'OBJECT' AND left_out IS NOT NULL
            THEN error(format('{}: the seal leaves out {} [seal-table]', grid, left_out))
        WHEN changed IS NOT NULL THEN error(format(
            '{}: {} has changed since it was sealed; if on purpose, run seal.sql [checksum]',
            grid, changed))
        WHEN rule IS NOT NULL THEN error(format('{} breaks the rule [{}]', grid, rule))
        WHEN (d ->> '$.scales.factorisation') IS NULL
                AND list_contains(json_extract_string(d, '$.convolutions[*].kind'), 'pdf')
            OR (d ->> '$.scales.fragmentation') IS NULL
                AND list_contains(json_extract_string(d, '$.convolutions[*].kind'), 'fragmentation')
            OR (d ->> '$.scales.renormalisation') IS NULL
                AND EXISTS (FROM grid_table(grid, 'orders') WHERE alphas > 0)
            THEN error(grid || ' does not define a scale that it needs [scale-missing]')
        -- As a patch, null drops the key, which means nothing in version 1.0.
        ELSE from_json(if(is_first, json_merge_patch(d, '{"corrections": null}'), d), '{
            "convolutions": [{"particle": "INTEGER", "kind": "VARCHAR", "polarised": "BOOLEAN"}],
            "scales": {
                "count": "INTEGER",
                "renormalisation": {"form": "VARCHAR", "columns": ["INTEGER"]},
                "factorisation": {"form": "VARCHAR", "columns": ["INTEGER"]},
                "fragmentation": {"form": "VARCHAR", "columns": ["INTEGER"]},
                "fixed": ["VARCHAR"]
            },
            "labels": {
                "observables": [{"name": "VARCHAR", "tex": "VARCHAR", "unit": "VARCHAR"}],
                "value": {"name": "VARCHAR", "tex": "VARCHAR", "unit": "VARCHAR"}
            },
            "beams_folded": "BOOLEAN",
            "corrections": [{"name": "VARCHAR", "by_default": "BOOLEAN"}]
        }')
    END FROM stored, declared, files, (SELECT broken_rule(grid) AS rule)
);
