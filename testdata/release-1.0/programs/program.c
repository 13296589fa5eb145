/* Runs in an empty folder:  program SET, where SET is the path of Flat. */

#include <math.h>
#include <partongrid.h>
#include <stdio.h>
#include <stdlib.h>

#define HOLDS(condition) \
    do { \
        if (!(condition)) { \
            fprintf(stderr, "line %d: %s\n", __LINE__, partongrid_error()); \
            exit(1); \
        } \
    } while (0)
#define OK(call) HOLDS((call) == PARTONGRID_OK)
#define CLOSE(found, expected) HOLDS(fabs((found) - (expected)) < 1e-9)

static double xfx(int32_t pid, double x, double q2, void *state) {
    return pid && x > 0 && q2 > 0 ? *(double *)state : 0;
}

int main(int argc, char **argv) {
    const double mass = 1, q2 = 100, x[] = {0.5, 0.25};
    double half = 0.5, values[2], minus[2], plus[2];
    partongrid_setup *setup;
    partongrid_filler *filler;
    partongrid_grid *grids[2], *sum;
    partongrid_sets *sets;
    partongrid_options *options;
    size_t bins;
    HOLDS(argc == 2);

    OK(partongrid_setup_new(&setup));
    OK(partongrid_setup_add_convolution(setup, 2212, "pdf", false));
    OK(partongrid_setup_add_convolution(setup, 2212, "pdf", false));
    OK(partongrid_setup_add_order(setup, 0, 2, 0, 0, 0));
    OK(partongrid_setup_add_channel(setup, (int32_t[]){2, -2}, 2, NULL, 1));
    OK(partongrid_setup_add_observable(setup, "M", "GeV", (double[]){0, 2, 3}, 3));
    OK(partongrid_setup_set_exact(setup));
    OK(partongrid_filler_new(setup, &filler));
    OK(partongrid_filler_fill(filler, 0, 0, &mass, 1, &q2, 1, x, 2, 4));
    OK(partongrid_filler_finish(filler, &grids[0]));
    OK(partongrid_grid_write(grids[0], "run.pgrid", false));
    HOLDS(partongrid_grid_write(grids[0], "run.pgrid", false) == PARTONGRID_ERROR_EXISTS);
    OK(partongrid_grid_read("run.pgrid", &grids[1]));
    OK(partongrid_grid_count(grids[1], "bins", &bins));
    HOLDS(bins == 2);

    OK(partongrid_sets_open(argv[1], &sets));
    OK(partongrid_grid_uncertainties(grids[1], sets, NULL, 0, values, minus, plus, 2));
    CLOSE(values[0], 4);
    CLOSE(plus[0], 0.84);
    OK(partongrid_grid_merge(grids, (double[]){1, 2}, 2, false, &sum));
    OK(partongrid_grid_scale(sum, 0.5));
    OK(partongrid_options_new(&options));
    OK(partongrid_options_set_integrated(options, true));
    OK(partongrid_grid_convolve(sum, sets, options, values, 2));
    CLOSE(values[0], 12);
    const partongrid_function proton = {2212, xfx, &half};
    OK(partongrid_grid_convolve_functions(sum, &proton, 1, NULL, NULL, NULL, values, 2));
    CLOSE(values[0], 6);

    partongrid_options_delete(options);
    partongrid_sets_delete(sets);
    partongrid_grid_delete(sum);
    partongrid_grid_delete(grids[1]);
    partongrid_grid_delete(grids[0]);
    partongrid_filler_delete(filler);
    partongrid_setup_delete(setup);
}
