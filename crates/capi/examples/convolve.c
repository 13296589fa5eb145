/* Predicts each bin of a grid, with the uncertainty of a set:  convolve GRID SET */

#include <partongrid.h>
#include <stdio.h>
#include <stdlib.h>

static void check(partongrid_status status) {
    fputs(partongrid_warnings(), stderr);
    if (status != PARTONGRID_OK) {
        fprintf(stderr, "error: %s\n", partongrid_error());
        exit(1);
    }
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: convolve GRID SET\n", stderr);
        return 2;
    }
    partongrid_grid *grid;
    partongrid_sets *sets;
    size_t bins;
    check(partongrid_grid_read(argv[1], &grid));
    check(partongrid_sets_open(argv[2], &sets));
    check(partongrid_grid_count(grid, "bins", &bins));

    double *value = malloc(4 * bins * sizeof(double));
    double *central = value + bins, *minus = central + bins, *plus = minus + bins;
    check(partongrid_grid_convolve(grid, sets, NULL, value, bins));
    check(partongrid_grid_uncertainties(grid, sets, NULL, 0, central, minus, plus, bins));

    puts("value,central,pdf_minus,pdf_plus");
    for (size_t bin = 0; bin < bins; bin++) {
        printf("%.17g,%.17g,%.17g,%.17g\n", value[bin], central[bin], minus[bin], plus[bin]);
    }
    free(value);
    partongrid_sets_delete(sets);
    partongrid_grid_delete(grid);
}
