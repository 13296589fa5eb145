/* Every function of partongrid.h, with values from closed forms:  native SET TABLE */

#include <partongrid.h>
#include <pthread.h>

#include "check.h"

#define OK(call) HOLDS((call) == PARTONGRID_OK || !fputs(partongrid_error(), stderr))
#define FAILS(kind, text, call) \
    HOLDS((call) == PARTONGRID_ERROR_##kind && strstr(partongrid_error(), text))

static pthread_t main_thread;

/* f = *state for a quark or a gluon, and a quarter of it for an antiquark. */
static double xfx(int32_t pid, double x, double q2, void *state) {
    HOLDS(q2 > 0 && pthread_equal(pthread_self(), main_thread));
    return x * *(double *)state * (pid > 0 ? 1 : 0.25);
}

static double alphas(double q2, void *state) {
    HOLDS(q2 > 0 && pthread_equal(pthread_self(), main_thread));
    return *(double *)state;
}

static double two = 2, tenth = 0.1;

static partongrid_status predict(const partongrid_grid *grid, const partongrid_options *options,
                                 double *values, size_t count) {
    const partongrid_function proton = {2212, xfx, &two};
    return partongrid_grid_convolve_functions(grid, &proton, 1, alphas, &tenth, options, values, count);
}

static double first_bin(const partongrid_grid *grid) {
    double values[2];
    OK(predict(grid, NULL, values, 2));
    return values[0];
}

static size_t count(const partongrid_grid *grid, const char *what) {
    size_t found;
    OK(partongrid_grid_count(grid, what, &found));
    return found;
}

/* Bin 0, of width 2: 1 at LO in (2, -2) = 4, and 10 at NLO and 20 times ln xiF^2 in 3 (21, 21) = 12.
 * Bin 1: 5 at LO. The second beam is an antiproton. */
static partongrid_grid *example(void) {
    const double edges[] = {0, 2, 3}, q2 = 100, x[] = {0.1, 0.2}, one = 1, three = 3, outside = 7;
    const double weights[] = {0, 10};
    const int32_t quarks[] = {2, -2}, gluons[] = {21, 21};
    partongrid_setup *setup;
    partongrid_filler *filler, *other;
    partongrid_grid *grid;
    OK(partongrid_setup_new(&setup));
    FAILS(ARGUMENT, "0 convolutions", partongrid_setup_add_channel(setup, quarks, 2, NULL, 1));
    FAILS(ARGUMENT, "", partongrid_filler_new(setup, &filler));
    HOLDS(filler == NULL);
    OK(partongrid_setup_add_convolution(setup, 2212, "pdf", false));
    OK(partongrid_setup_add_convolution(setup, -2212, "pdf", false));
    OK(partongrid_setup_add_order(setup, 0, 2, 0, 0, 0));
    OK(partongrid_setup_add_order(setup, 1, 2, 0, 0, 0));
    OK(partongrid_setup_add_order(setup, 1, 2, 0, 1, 0));
    FAILS(ARGUMENT, "between 0 and 255", partongrid_setup_add_order(setup, -1, 2, 0, 0, 0));
    const int32_t singlet[] = {100, 21};
    const double no_number = NAN;
    FAILS(ARGUMENT, "100", partongrid_setup_add_channel(setup, singlet, 2, NULL, 1));
    FAILS(ARGUMENT, "factor", partongrid_setup_add_channel(setup, quarks, 2, &no_number, 1));
    OK(partongrid_setup_add_channel(setup, quarks, 2, NULL, 1));
    OK(partongrid_setup_add_channel(setup, gluons, 2, &three, 1));
    OK(partongrid_setup_add_observable(setup, "y", NULL, edges, 3));
    OK(partongrid_setup_set_value(setup, NULL, "pb"));
    FAILS(ARGUMENT, "no axis \"x3\"", partongrid_setup_set_axis(setup, "x3", 0.1, 1, 9, 3));
    OK(partongrid_setup_set_axis(setup, "x2", 0.1, 1, 30, 9));
    FAILS(ARGUMENT, "the axis of x2", partongrid_filler_new(setup, &filler));
    OK(partongrid_setup_set_exact(setup));
    OK(partongrid_filler_new(setup, &filler));
    OK(partongrid_filler_new(setup, &other));
    partongrid_setup_delete(setup);

    OK(partongrid_filler_fill(filler, 0, 0, &one, 1, &q2, 1, x, 2, 1));
    OK(partongrid_filler_fill_channels(filler, 1, &one, 1, &q2, 1, x, 2, weights, 2));
    OK(partongrid_filler_fill(filler, 0, 0, &outside, 1, &q2, 1, x, 2, 1));
    OK(partongrid_filler_fill(filler, 0, 0, &one, 1, &q2, 1, x, 2, NAN));
    FAILS(ARGUMENT, "no order -1", partongrid_filler_fill(filler, (size_t)-1, 0, &one, 1, &q2, 1, x, 2, 1));
    FAILS(ARGUMENT, "no order 3", partongrid_filler_fill(filler, 3, 0, &one, 1, &q2, 1, x, 2, 1));
    FAILS(ARGUMENT, "1 momentum fractions", partongrid_filler_fill(filler, 0, 0, &one, 1, &q2, 1, x, 1, 1));
    FAILS(ARGUMENT, "`x` is a null", partongrid_filler_fill(filler, 0, 0, &one, 1, &q2, 1, NULL, 2, 1));
    FAILS(ARGUMENT, "cannot have", partongrid_filler_fill(filler, 0, 0, &one, 1, &q2, -1, x, 2, 1));
    OK(partongrid_filler_fill_bin(other, 2, 1, 0, &q2, 1, x, 2, 10));
    HOLDS(!*partongrid_error());
    OK(partongrid_filler_fill_bin(other, 0, 0, 1, &q2, 1, x, 2, 2.5));
    OK(partongrid_filler_join(other, other));
    OK(partongrid_filler_join(filler, other));
    OK(partongrid_filler_finish(filler, &grid));
    HOLDS(strstr(partongrid_warnings(), "refused 1 of the fills"));
    partongrid_filler_delete(filler);
    partongrid_filler_delete(other);
    return grid;
}

static void query(partongrid_grid *grid) {
    double low, high, norm, factor;
    int32_t powers[5], pids[2], particle;
    const char *kind;
    bool polarised;
    size_t terms;
    const char *text;
    HOLDS(count(grid, "bins") == 2 && count(grid, "observables") == 1 && count(grid, "orders") == 3);
    HOLDS(count(grid, "channels") == 2 && count(grid, "convolutions") == 2 && count(grid, "scales") == 1);
    HOLDS(count(grid, "entries") == 6 && count(grid, "interpolated") == 0 && count(grid, "exact") == 7);
    HOLDS(count(grid, "outside") == 1 && count(grid, "refused") == 1);
    FAILS(ARGUMENT, "\"cats\"", partongrid_grid_count(grid, "cats", &terms));
    OK(partongrid_grid_bin(grid, 1, &low, &high, 1, &norm));
    HOLDS(low == 2 && high == 3 && norm == 1);
    FAILS(ARGUMENT, "no bin 2", partongrid_grid_bin(grid, 2, &low, &high, 1, &norm));
    OK(partongrid_grid_order(grid, 2, powers, 5));
    HOLDS(!memcmp(powers, (int32_t[]){1, 2, 0, 1, 0}, sizeof powers));
    OK(partongrid_grid_term_count(grid, 1, &terms));
    OK(partongrid_grid_channel(grid, 1, pids, 2, &factor, terms));
    HOLDS(pids[0] == 21 && pids[1] == 21 && factor == 3);
    OK(partongrid_grid_convolution(grid, 1, &particle, &kind, &polarised));
    HOLDS(particle == -2212 && !strcmp(kind, "pdf") && !polarised);
    OK(partongrid_grid_key(grid, "doi", &text));
    HOLDS(text == NULL);
    OK(partongrid_grid_set_key(grid, "doi", "10.1/σ"));
    OK(partongrid_grid_key(grid, "doi", &text));
    HOLDS(!strcmp(text, "10.1/σ"));
    FAILS(ARGUMENT, "not UTF-8", partongrid_grid_set_key(grid, "doi", "\xff"));
}

static void convolve(const partongrid_grid *grid) {
    double values[4], five = 5, broken = NAN;
    const partongrid_function each[] = {{2212, xfx, &two}, {-2212, xfx, &five}};
    const partongrid_function bad[] = {{2212, xfx, &broken}, {2212, NULL, NULL}, {211, xfx, &two}};
    partongrid_options *options;
    CLOSE(first_bin(grid), (4 + 0.1 * 10 * 12) / 2);
    FAILS(ARGUMENT, "must have 2 items, not 3", predict(grid, NULL, values, 3));
    OK(partongrid_grid_convolve_functions(grid, each, 2, alphas, &tenth, NULL, values, 2));
    CLOSE(values[1], 5 * 2 * 1.25);
    FAILS(ARGUMENT, "needs αs", partongrid_grid_convolve_functions(grid, each, 2, NULL, NULL, NULL, values, 2));
    FAILS(FUNCTION, "NaN", partongrid_grid_convolve_functions(grid, bad, 1, alphas, &tenth, NULL, values, 2));
    FAILS(ARGUMENT, "`xfx`", partongrid_grid_convolve_functions(grid, bad + 1, 1, alphas, &tenth, NULL, values, 2));
    FAILS(SET, "211", partongrid_grid_convolve_functions(grid, bad + 2, 1, alphas, &tenth, NULL, values, 2));

    OK(partongrid_options_new(&options));
    OK(partongrid_options_set_scale_factors(options, (double[]){1, 1, 1, 1, 2, 1}, 6));
    FAILS(ARGUMENT, "not three", partongrid_options_set_scale_factors(options, (double[]){1, 1}, 2));
    OK(partongrid_options_set_integrated(options, true));
    OK(predict(grid, options, values, 4));
    CLOSE(values[1], 20);
    CLOSE(values[2], 16 + 0.1 * 20 * 12 * log(4));
    OK(partongrid_options_set_bins(options, (size_t[]){0}, 1));
    OK(partongrid_options_set_channels(options, (size_t[]){1}, 1));
    OK(predict(grid, options, values, 2));
    CLOSE(values[0], 12);
    OK(partongrid_options_set_orders(options, "lo"));
    OK(predict(grid, options, values, 2));
    HOLDS(values[0] == 0);
    OK(partongrid_options_set_orders(options, "lo,as1a2"));
    OK(partongrid_options_set_force_positive(options, true));
    two = -2;
    OK(predict(grid, options, values, 2));
    HOLDS(values[0] == 0);
    two = 2;
    FAILS(ARGUMENT, "\"best\"", partongrid_options_set_orders(options, "best"));
    partongrid_options_delete(options);
}

static void change(partongrid_grid *grid) {
    partongrid_grid *read, *merged;
    OK(partongrid_grid_write(grid, "a.pgrid.zip", false));
    FAILS(EXISTS, "a.pgrid.zip", partongrid_grid_write(grid, "a.pgrid.zip", false));
    FAILS(WRITE, "no/a.pgrid", partongrid_grid_write(grid, "no/a.pgrid", true));
    OK(partongrid_grid_write(grid, "a.pineappl.lz4", false));
    FAILS(NOT_FOUND, "b.pgrid", partongrid_grid_read("b.pgrid", &read));
    FAILS(INPUT, "native", partongrid_grid_read("native", &read));
    OK(partongrid_grid_read("a.pineappl.lz4", &read));
    OK(partongrid_grid_scale(read, 3));
    FAILS(ARGUMENT, "", partongrid_grid_scale(read, NAN));
    FAILS(ARGUMENT, "1 results for 2 bins", partongrid_grid_set_reference(read, &two, &two, 1, NULL));
    FAILS(ARGUMENT, "", partongrid_grid_set_reference(read, (double[]){1, 2}, (double[]){1, -1}, 2, "A"));
    OK(partongrid_grid_set_reference(read, (double[]){1, 2}, (double[]){1, 1}, 2, "A"));
    CLOSE(first_bin(read), 24);
    OK(partongrid_grid_merge((partongrid_grid *[]){grid, read}, (double[]){3, 1}, 2, true, &merged));
    CLOSE(first_bin(merged), 12);
    OK(partongrid_grid_scale_bins(merged, (double[]){2, 1}, 2));
    OK(partongrid_grid_scale_orders(merged, (size_t[]){1, 2}, 2, 0));
    OK(partongrid_grid_shrink(merged));
    OK(partongrid_grid_fold_beams(merged));
    HOLDS(count(merged, "orders") == 1 && count(merged, "channels") == 1);
    CLOSE(first_bin(merged), 6);
    partongrid_grid_delete(merged);
    FAILS(ARGUMENT, "`grids[1]`", partongrid_grid_merge((partongrid_grid *[]){grid, NULL}, NULL, 2, false, &merged));
    partongrid_grid_delete(read);
}

/* A fill below the set's range of x, into a grid from TOML. */
static void with_a_set(partongrid_grid *unlike, const char *name) {
    const char *toml = "convolutions = [{ particle = 2212 }]\norders = ['a1']\nchannels = ['(21)']\n"
                       "observables = [{ edges = [0, 1] }]\nmode = 'exact'";
    const double q2 = 1e12, x = 1e-12;
    double value, minus, plus, wide;
    partongrid_setup *setup;
    partongrid_filler *filler;
    partongrid_grid *grid, *merged;
    partongrid_sets *sets;
    partongrid_options *options;
    FAILS(INPUT, "line 1", partongrid_setup_parse("orders = 1", &setup));
    FILE *file = fopen("setup.toml", "w");
    HOLDS(file && fputs(toml, file) >= 0 && !fclose(file));
    OK(partongrid_setup_read("setup.toml", &setup));
    partongrid_setup_delete(setup);
    OK(partongrid_setup_parse(toml, &setup));
    OK(partongrid_filler_new(setup, &filler));
    OK(partongrid_filler_fill_bin(filler, 0, 0, 0, &q2, 1, &x, 1, 1));
    OK(partongrid_filler_finish(filler, &grid));
    OK(partongrid_grid_write(grid, "outside.pgrid", false));
    FAILS(INCOMPATIBLE, "grids[0] and grids[1]", partongrid_grid_merge((partongrid_grid *[]){grid, unlike}, NULL, 2, false, &merged));

    FAILS(SET, "NoSuchSet", partongrid_sets_open("NoSuchSet", &sets));
    OK(partongrid_sets_open(name, &sets));
    /* Two knots of the set, as its files give them. */
    OK(partongrid_sets_xfx(sets, 0, 21, 1e-6, 1.5 * 1.5, &value));
    CLOSE(value, 7.24971);
    OK(partongrid_sets_alphas(sets, 100, &value));
    CLOSE(value, 0.173084);
    FAILS(ARGUMENT, "position 1", partongrid_sets_xfx(sets, 1, 21, 0.1, 100, &value));
    FAILS(ARGUMENT, "above 0", partongrid_sets_alphas(sets, -1, &value));
    FAILS(SET, "", partongrid_sets_xfx(sets, 0, 21, 2, 100, &value));
    OK(partongrid_grid_convolve(grid, sets, NULL, &value, 1));
    HOLDS(strstr(partongrid_warnings(), "extrapolat"));
    printf("value\n%.17g\n", value);
    OK(partongrid_grid_uncertainties(grid, sets, NULL, 0, &value, &minus, &plus, 1));
    OK(partongrid_grid_uncertainties(grid, sets, NULL, 100 * erf(sqrt(2)), &value, &minus, &wide, 1));
    CLOSE(wide, 2 * plus);
    FAILS(ARGUMENT, "per cent", partongrid_grid_uncertainties(grid, sets, NULL, 0.68, &value, &minus, &wide, 1));
    OK(partongrid_options_new(&options));
    OK(partongrid_options_set_out_of_range(options, "error"));
    FAILS(SET, "leaves the range", partongrid_grid_convolve(grid, sets, options, &value, 1));
    FAILS(ARGUMENT, "`sets`", partongrid_grid_convolve(grid, NULL, options, &value, 1));
    FAILS(ARGUMENT, "`values`", partongrid_grid_convolve(grid, sets, NULL, NULL, 1));
    partongrid_options_delete(options);
    partongrid_grid_delete(grid);

    /* A fill at that knot, summed directly. */
    FAILS(ARGUMENT, "before the first fill", partongrid_filler_sum_with(filler, sets));
    partongrid_filler_delete(filler);
    OK(partongrid_filler_new(setup, &filler));
    OK(partongrid_filler_sum_with(filler, sets));
    partongrid_sets_delete(sets);
    OK(partongrid_filler_fill_bin(filler, 0, 0, 0, (double[]){1.5 * 1.5}, 1, (double[]){1e-6}, 1, 2e-6));
    OK(partongrid_filler_finish(filler, &grid));
    OK(partongrid_grid_write(grid, "summed.pgrid", true));
    partongrid_grid_delete(grid);
    partongrid_filler_delete(filler);
    partongrid_setup_delete(setup);
}

/* The toy fastNLO table has a correction of 0.9 and 0.95. */
static void with_a_table(const char *path) {
    partongrid_grid *grid;
    partongrid_options *options;
    double plain[2], corrected[2];
    OK(partongrid_grid_read(path, &grid));
    OK(partongrid_options_new(&options));
    OK(predict(grid, options, plain, 2));
    OK(partongrid_options_set_corrections(options, "non-perturbative"));
    OK(predict(grid, options, corrected, 2));
    CLOSE(corrected[0] / plain[0], 0.9);
    CLOSE(corrected[1] / plain[1], 0.95);
    OK(partongrid_options_set_corrections(options, "ew"));
    FAILS(ARGUMENT, "non-perturbative", predict(grid, options, corrected, 2));
    partongrid_options_delete(options);
    partongrid_grid_delete(grid);
}

int main(int argc, char **argv) {
    HOLDS(argc == 3 && strchr(partongrid_version(), '.'));
    main_thread = pthread_self();
    OK(partongrid_set_threads(3));
    partongrid_grid *grid = example();
    query(grid);
    convolve(grid);
    change(grid);
    with_a_set(grid, argv[1]);
    with_a_table(argv[2]);
    partongrid_grid_delete(grid);
}
