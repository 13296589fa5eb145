-- The formula of section 1 of the specification. Run read.sql first, and define:
--
--   SET VARIABLE grid = 'NAME.pgrid';
--   SET VARIABLE sets = ['A', 'B'];             -- a name for each convolution
--   SET VARIABLE xi = [1, 2, 1];                -- ξR, ξF, ξA; 1 if not set
--   SET VARIABLE corrections = ['ew'];          -- all those to apply; the grid's defaults if not set
--   CREATE MACRO xfx(s, id, z, mu2) AS ...;     -- x·f of a set, for the particle, not the antiparticle
--   CREATE MACRO alphas(mu2) AS ...;
--
-- Makes the table prediction(bin_id, value, warning), and the views xfx_points(name, pid, x, q2)
-- and alphas_points(q2) of where the two macros are asked for this xi. A macro may look its value up
-- in a table. A NULL from either is an error, and shows that a point is missing. So tabulate a
-- parton that a set lacks as 0, and do not turn every NULL into 0.

DROP TABLE IF EXISTS temp.prediction;
RESET VARIABLE d;
SET VARIABLE d = (
    SELECT CASE
        WHEN len(xi) <> 3 OR len([f FOR f IN xi IF f > 0 AND isfinite(f)]) <> 3
            THEN error('xi must list three factors above 0')
        WHEN json_type(sets) IS DISTINCT FROM 'ARRAY' OR list_contains(json_type(sets, '$[*]'), 'NULL')
            OR json_array_length(sets) <> len(d.convolutions)
            THEN error(format('sets must list {} names, one for each convolution', len(d.convolutions)))
        ELSE d
    END
    FROM (SELECT descriptor(getvariable('grid')) AS d, getvariable('xi')::DOUBLE[] AS xi,
        to_json(getvariable('sets')) AS sets)
);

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
CREATE OR REPLACE TEMP MACRO own_pid(i_, id_) AS
if(getvariable('d').convolutions[i_].particle < 0 AND id_ NOT IN (21, 22, 23, 25), -id_, id_);

CREATE OR REPLACE TEMP MACRO density(i_, id_, x_, q2_) AS coalesce(
    xfx(getvariable('sets')[i_], own_pid(i_, id_), x_, q2_),
    error(format('xfx({}, {}, {}, {}) is NULL', getvariable('sets')[i_], own_pid(i_, id_), x_, q2_))
) / x_;

-- Which columns there are depends on the descriptor, so parts of the queries are put together as
-- text: the scales, and a piece for each convolution, with its number for {0} and its scale for {1}.
CREATE OR REPLACE TEMP MACRO scale_text(rule) AS coalesce(
    format('scale(''{}'', q2_{}, q2_{})',
        replace(rule.form, '''', ''), rule.columns[1], rule.columns[-1]),
    'NULL::DOUBLE');

CREATE OR REPLACE TEMP MACRO each_convolution(piece, joint) AS array_to_string([
    format(piece, i, if(c.kind = 'pdf', 'mu2_f', 'mu2_a'))
    FOR c, i IN getvariable('d').convolutions], joint);

-- The ids of the corrections that are applied.
RESET VARIABLE applied;
SET VARIABLE applied = (
    SELECT if(list_has_all([c.name FOR c IN known], coalesce(names, [])),
        [i - 1 FOR c, i IN known IF if(names IS NULL, c.by_default, c.name IN names)],
        error('the grid lacks one of these corrections'))
    FROM (SELECT coalesce(getvariable('d').corrections, []) AS known,
        getvariable('corrections')::VARCHAR[] AS names)
);

-- Only a grid with corrections has their column and their table.
SET VARIABLE counts_text = if(len(getvariable('d').corrections) > 0, $$
    if(correction_id BETWEEN -1 AND len(getvariable('d').corrections) - 1,
        correction_id = -1 OR correction_id IN getvariable('applied'),
        error('an order belongs to no correction [correction-id]'))
$$, 'true');

SET VARIABLE factors_query = if(len(getvariable('d').corrections) > 0, $$
    SELECT bin_id, CASE
        WHEN count(*) > count(DISTINCT correction_id)
            OR min(correction_id) < 0 OR max(correction_id) >= len(getvariable('d').corrections)
            THEN error('a factor is of no correction, or stands twice [correction-id]')
        WHEN NOT always(isfinite(factor::DOUBLE)) THEN error('a factor is not finite [correction-value]')
        ELSE product(factor::DOUBLE) FILTER (correction_id IN getvariable('applied'))
    END AS correction FROM grid_table(getvariable('grid'), 'corrections') GROUP BY bin_id
$$, 'SELECT 0 AS bin_id, 1 AS correction');

-- A row for each entry that counts and each term of its channel.
SET VARIABLE terms_query = format($$
    SELECT *, xi2(1) * {} AS mu2_r, xi2(2) * {} AS mu2_f, xi2(3) * {} AS mu2_a FROM (
        SELECT bin_id, order_id, channel_id, COLUMNS('^(q2_\d+|x\d+|weight)$')::DOUBLE
        FROM grid_table(getvariable('grid'), 'entries')
    ) JOIN (
        SELECT order_id, alphas AS power,
            ln(xi2(1)) ^ log_xir * ln(xi2(2)) ^ log_xif * ln(xi2(3)) ^ log_xia AS logs
        FROM grid_table(getvariable('grid'), 'orders') WHERE {}
    ) USING (order_id) JOIN (
        SELECT channel_id, factor::DOUBLE AS factor, COLUMNS('^pid\d+$')::INTEGER
        FROM grid_table(getvariable('grid'), 'lumi')
    ) USING (channel_id)
$$,
    scale_text(getvariable('d').scales.renormalisation),
    scale_text(getvariable('d').scales.factorisation),
    scale_text(getvariable('d').scales.fragmentation),
    getvariable('counts_text')
);

SET VARIABLE points_query = each_convolution($$
    SELECT DISTINCT getvariable('sets')[{0}] AS name, own_pid({0}, pid{0}) AS pid, x{0} AS x, {1} AS q2
    FROM grid_terms
$$, 'UNION');

SET VARIABLE product_query = format($$
    SELECT bin_id, weight * if(power = 0, 1, alphas(mu2_r) ^ power) * logs * factor * {} AS term
    FROM grid_terms
$$, each_convolution('density({0}, pid{0}, x{0}, {1})', ' * '));

CREATE OR REPLACE TEMP VIEW grid_terms AS FROM query(getvariable('terms_query'));
CREATE OR REPLACE TEMP VIEW xfx_points AS FROM query(getvariable('points_query'));
CREATE OR REPLACE TEMP VIEW alphas_points AS
SELECT DISTINCT mu2_r AS q2 FROM grid_terms WHERE power > 0;

CREATE TEMP TABLE prediction AS
WITH grid_beams AS (
    SELECT [getvariable('sets')[i] FOR c, i IN d.convolutions IF c.kind = 'pdf'] AS sets,
        [(abs(c.particle), c.polarised) FOR c IN d.convolutions IF c.kind = 'pdf'] AS kinds,
        [c.kind FOR c IN d.convolutions] AS all_kinds,
        d.beams_folded AS folded, d.scales.fixed AS fixed
    FROM (SELECT getvariable('d') AS d)
), grid_logarithms AS (
    SELECT count(DISTINCT alphas::INT + alpha) > 1 AS has_higher,
        count(DISTINCT (alphas, alpha)) FILTER (alphas > 0)
            > count(DISTINCT alpha) FILTER (alphas > 0) AS has_higher_alphas,
        [max(log_xir) = 0, max(log_xif) = 0, max(log_xia) = 0] AS lacks
    FROM grid_table(getvariable('grid'), 'orders')
), grid_sums AS (
    SELECT bin_id, if(count(term) = count(*), fsum(term), error('alphas is NULL')) AS total
    FROM query(getvariable('product_query'))
    GROUP BY bin_id
)
SELECT bin_id, coalesce(correction, 1) * coalesce(grid_sums.total, 0) / norm::DOUBLE AS value, nullif(concat_ws('; ',
    CASE WHEN folded AND sets[1] <> sets[2]
        THEN error('the beams are folded, so one set must serve both [read-folded]')
    WHEN folded IS NULL AND sets[1] <> sets[2] AND kinds[1] = kinds[2]
        THEN 'two sets are wrong if the beams are folded [read-folded]' END,
    CASE WHEN list_bool_or([xi2(i) <> 1 AND name IN fixed
        FOR name, i IN ['renormalisation', 'factorisation', 'fragmentation']])
        THEN 'a scale is varied that is built into the weights [read-fixed]' END,
    CASE WHEN list_bool_or([xi2(i) <> 1 AND is_needed AND lacks[i] FOR is_needed, i IN [
            has_higher_alphas, has_higher AND 'pdf' IN all_kinds,
            has_higher AND 'fragmentation' IN all_kinds]])
        THEN 'a scale is varied whose logarithms the grid lacks [read-logarithms]' END,
    CASE WHEN (SELECT bool_and(total = 0) FROM grid_sums) THEN 'every bin is zero' END
), '') AS warning
FROM (SELECT bin_id, norm FROM grid_table(getvariable('grid'), 'bins'))
LEFT JOIN query(getvariable('factors_query')) USING (bin_id)
LEFT JOIN grid_sums USING (bin_id), grid_beams, grid_logarithms ORDER BY bin_id;
