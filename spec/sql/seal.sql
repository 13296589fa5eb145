-- Seals a grid whose tables were written or edited with other tools. Run read.sql first, and define:
--
--   SET VARIABLE grid = 'NAME.pgrid';

RESET VARIABLE target;

CREATE OR REPLACE TEMP TABLE seal_texts AS
SELECT * REPLACE (value::VARCHAR AS value) FROM grid_table(getvariable('grid'), 'metadata');

-- If a check fails there is no target, and so nothing is written.
SET VARIABLE target = if(
    descriptor(getvariable('grid'), verify := false) IS NULL, NULL, getvariable('grid'));

COPY (FROM sealed_metadata(getvariable('target'), 'seal_texts'))
TO (getvariable('target') || '/metadata.parquet') (FORMAT parquet);
