-- The formula of section 1 of the specification. Makes the table prediction(bin_id, value).
-- Run read.sql first, and define:
--
--   SET VARIABLE grid = 'NAME.pgrid';
--   SET VARIABLE sets = ['A', 'B'];             -- a name for each convolution
--   SET VARIABLE xi = [1, 2, 1];                -- ξR, ξF, ξA; 1 if not set
--   CREATE MACRO xfx(name, pid, x, q2) AS ...;  -- x·f for the particle, not the antiparticle
--   CREATE MACRO alphas(q2) AS ...;
--
-- A macro may look its value up in a table. A NULL from either is an error.

DROP TABLE IF EXISTS temp.prediction;
RESET VARIABLE d;
RESET VARIABLE formula;
SET VARIABLE d = CASE
    WHEN len(getvariable('xi')::DOUBLE[]) <> 3 THEN error('xi must list three factors')
    ELSE descriptor(getvariable('grid')) END;

CREATE OR REPLACE TEMP MACRO xi2(n) AS coalesce(getvariable('xi')::DOUBLE[], [1, 1, 1])[n] ^ 2;

CREATE OR REPLACE TEMP MACRO scale(form, a, b) AS CASE form
    WHEN 'single' THEN a
    WHEN 'quadratic_sum' THEN a + b
    WHEN 'quadratic_mean' THEN (a + b) / 2
    WHEN 'quadratic_sum_quarter' THEN (a + b) / 4
    WHEN 'linear_mean' THEN (sqrt(a) + sqrt(b)) ^ 2 / 4
    WHEN 'linear_sum' THEN (sqrt(a) + sqrt(b)) ^ 2
    WHEN 'max' THEN greatest(a, b)
    WHEN 'min' THEN least(a, b)
    WHEN 'product' THEN a * b
    WHEN 'second_plus_half_first' THEN b + a / 2
    WHEN 'second_plus_quarter_first' THEN b + a / 4
    WHEN 'quartic_sum' THEN sqrt(a * a + b * b)
    WHEN 'weighted_mean' THEN (a * a + b * b) / (a + b)
    WHEN 'exp_product' THEN a * exp(0.6 * sqrt(b))
END;

-- The underscores keep these names apart from the columns of a table that xfx may read.
CREATE OR REPLACE TEMP MACRO density(i_, id_, x_, q2_) AS xfx(
    getvariable('sets')[i_],
    if(getvariable('d').convolutions[i_].particle < 0 AND id_ NOT IN (21, 22, 23, 25), -id_, id_),
    x_, q2_) / x_;

-- Which columns there are depends on the descriptor, so two parts of the query are put together
-- as text: the scales, and the product of the densities.
CREATE OR REPLACE TEMP MACRO scale_text(rule) AS coalesce(
    format('scale(''{}'', q2_{}, q2_{})',
        replace(rule.form, '''', ''), rule.columns[1], rule.columns[-1]),
    'NULL::DOUBLE');

CREATE OR REPLACE TEMP MACRO product_text(convolutions) AS array_to_string([
    format('density({0}, pid{0}, x{0}, {1})', i, if(c.kind = 'pdf', 'mu2_f', 'mu2_a'))
    FOR c, i IN convolutions], ' * ');

CREATE OR REPLACE TEMP MACRO beam_sets() AS
[getvariable('sets')[i] FOR c, i IN getvariable('d').convolutions IF c.kind = 'pdf'];

SET VARIABLE formula = format($$
    WITH nodes AS (
        SELECT bin_id, order_id, channel_id, COLUMNS('^(q2_\d+|x\d+|weight)$')::DOUBLE
        FROM grid_table(getvariable('grid'), 'entries')
    ), entries AS (
        SELECT *, xi2(1) * {} AS mu2_r, xi2(2) * {} AS mu2_f, xi2(3) * {} AS mu2_a FROM nodes
    ), orders AS (
        SELECT order_id, alphas AS power,
            ln(xi2(1)) ^ log_xir * ln(xi2(2)) ^ log_xif * ln(xi2(3)) ^ log_xia AS logs
        FROM grid_table(getvariable('grid'), 'orders')
    ), lumi AS (
        SELECT channel_id, factor::DOUBLE AS factor, COLUMNS('^pid\d+$')::INTEGER
        FROM grid_table(getvariable('grid'), 'lumi')
    ), terms AS (
        SELECT bin_id,
            weight * if(power = 0, 1, alphas(mu2_r) ^ power) * logs * factor * {} AS term
        FROM entries JOIN orders USING (order_id) JOIN lumi USING (channel_id)
    ), sums AS (
        SELECT bin_id,
            if(count(term) = count(*), fsum(term), error('xfx or alphas is NULL')) AS total
        FROM terms GROUP BY bin_id
    )
    SELECT bin_id, coalesce(sums.total, 0) / norm::DOUBLE AS value
    FROM grid_table(getvariable('grid'), 'bins') LEFT JOIN sums USING (bin_id)
    WHERE if(getvariable('d').beams_folded AND beam_sets()[1] <> beam_sets()[2],
        error('the beams are folded, so one set must serve both [read-folded]'), true)
    ORDER BY bin_id
$$,
    scale_text(getvariable('d').scales.renormalisation),
    scale_text(getvariable('d').scales.factorisation),
    scale_text(getvariable('d').scales.fragmentation),
    product_text(getvariable('d').convolutions)
);

CREATE TEMP TABLE prediction AS FROM query(getvariable('formula'));
