-- Macros that read a grid in DuckDB, for convolve.sql and merge.sql. Run this file first.
-- A grid is a folder here: unpack a ZIP.

CREATE OR REPLACE TEMP MACRO grid_table(grid, name) AS TABLE
FROM read_parquet(grid || '/' || name || '.parquet', binary_as_string = true);

-- A text's length in 8 little-endian bytes and then the text, in hexadecimal.
CREATE OR REPLACE TEMP MACRO counted(text) AS
array_to_string([printf('%02x', (strlen(text) >> 8 * i) & 255) FOR i IN range(8)], '') || hex(text);

-- An aggregate over the rows of the metadata, without those digits in the descriptor.
CREATE OR REPLACE TEMP MACRO rows_sha256(k, v, digits) AS sha256(unhex(string_agg(
    counted(k) || counted(if(k = 'partongrid', replace(v, digits, ''), v)), '' ORDER BY k)));

-- DuckDB rewrites a path that starts with ./ or ~/, so a table shows where the names begin.
CREATE OR REPLACE TEMP MACRO file_hashes(grid) AS TABLE
SELECT sha256(content) AS hash, filename[
    min(length(filename)) FILTER (filename LIKE '%bins.parquet') OVER () - 11:] AS name
FROM read_blob(rtrim(grid, '/') || '/**');

-- The keys of the descriptor that are needed here, as a struct.
-- Fails for another major version, for a feature, and for a broken seal.
CREATE OR REPLACE TEMP MACRO descriptor(grid) AS (
    WITH metadata AS (SELECT key, value FROM grid_table(grid, 'metadata')),
    stored AS (SELECT value::JSON AS d FROM metadata WHERE key = 'partongrid'),
    seal AS (
        SELECT key AS name,
            value ->> if(key = 'metadata.parquet', 'rows_sha256', 'sha256') AS stated
        FROM stored, json_each(d, '$.files') WHERE type = 'OBJECT'
    ),
    found AS (
        SELECT name, hash FROM file_hashes(grid) WHERE name <> 'metadata.parquet'
        UNION ALL
        SELECT name, rows_sha256(key, value, stated) FROM metadata, seal
        WHERE name = 'metadata.parquet' GROUP BY name
    ),
    changed AS (
        SELECT min(name) AS name FROM seal LEFT JOIN found USING (name)
        WHERE stated IS DISTINCT FROM hash
    )
    SELECT CASE
        WHEN (d ->> 'version') NOT LIKE '1.%' THEN error('another major version [version]')
        WHEN json_array_length(d -> 'requires') > 0 THEN error('unknown features [requires]')
        WHEN EXISTS (
            FROM json_each(d) AS other
            WHERE other.key <> 'files' AND json_exists(other.value, '$."metadata.parquet"')
        ) THEN error('the seal stands under another key [seal-key]')
        WHEN json_type(d -> 'files') = 'OBJECT' AND EXISTS (
            FROM file_hashes(grid) AS own ANTI JOIN seal USING (name) WHERE regexp_full_match(own.name,
                '(bins|orders|lumi|entries|reference|data|data_errors|data_correlations)\.parquet')
        ) THEN error('the seal leaves out a table [seal-table]')
        WHEN name IS NOT NULL THEN error(name || ' has changed since it was sealed [checksum]')
        ELSE from_json(d, '{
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
            "beams_folded": "BOOLEAN"
        }')
    END FROM stored, changed
);
