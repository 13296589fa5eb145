/* The rest of pineappl_capi.h, with values from closed forms. With an argument, it then misuses it. */

#include <pineappl_capi.h>

#include "check.h"

static double xfx(int32_t pid, double x, double q2, void *state) {
    return x * (pid == 21 ? 3 : pid > 0 ? *(double *)state : 1) * (q2 > 0);
}

static double other(int32_t pid, double x, double q2, void *state) { return 5 * xfx(pid, x, q2, state); }

static double alphas(double q2, void *state) { return q2 > 0 && state ? 0.1 : 0; }

static double two = 2, values[4];

static double bin(const pineappl_grid *grid, size_t id) {
    pineappl_grid_convolve_with_one(grid, 2212, xfx, alphas, &two, NULL, NULL, 1, 1, values);
    return values[id];
}

static size_t channel_count(const pineappl_grid *grid) {
    pineappl_lumi *lumi = pineappl_grid_lumi(grid);
    size_t count = pineappl_lumi_count(lumi);
    pineappl_lumi_delete(lumi);
    return count;
}

static int has_key(const pineappl_grid *grid, const char *key, const char *expected) {
    char *text = pineappl_grid_key_value(grid, key);
    int is_equal = !strcmp(text, expected);
    pineappl_string_delete(text);
    return is_equal;
}

/* The channels give 2, 2 and 0.5 * 9 + 4. */
static pineappl_grid *empty(const double *edges) {
    int32_t pids[4];
    double factors[2];
    pineappl_lumi *lumi = pineappl_lumi_new();
    pineappl_lumi_add(lumi, 1, (int32_t[]){2, -2}, NULL);
    pineappl_lumi_add(lumi, 1, (int32_t[]){-2, 2}, NULL);
    pineappl_lumi_add(lumi, 2, (int32_t[]){0, 0, 1, 1}, (double[]){0.5, 1});
    pineappl_lumi_entry(lumi, 2, pids, factors);
    HOLDS(pineappl_lumi_combinations(lumi, 2) == 2 && pids[0] == 21 && pids[3] == 1 && factors[0] == 0.5);

    pineappl_keyval *keyval = pineappl_keyval_new();
    pineappl_keyval_set_bool(keyval, "reweight", false);
    pineappl_keyval_set_double(keyval, "x_min", 1e-3);
    pineappl_keyval_set_int(keyval, "x2_bins", 10);
    pineappl_keyval_set_string(keyval, "colour", "red");
    HOLDS(!pineappl_keyval_bool(keyval, "reweight") && pineappl_keyval_double(keyval, "x_min") == 1e-3);
    HOLDS(pineappl_keyval_int(keyval, "x2_bins") == 10 && !strcmp(pineappl_keyval_string(keyval, "colour"), "red"));
    pineappl_grid *grid = pineappl_grid_new(lumi, 2, (uint32_t[]){0, 2, 0, 0, 1, 2, 0, 1}, 2, edges, keyval);
    pineappl_keyval_delete(keyval);
    pineappl_lumi_delete(lumi);
    return grid;
}

/* An electron on a polarised proton. The second function must serve, and the first never be called. */
static void deep_inelastic(int says_so) {
    pineappl_lumi *lumi = pineappl_lumi_new();
    pineappl_lumi_add(lumi, 1, (int32_t[]){11, 2}, NULL);
    pineappl_grid *grid = pineappl_grid_new(lumi, 1, (uint32_t[]){0, 2, 0, 0}, 1, (double[]){0, 1}, NULL);
    pineappl_lumi_delete(lumi);
    pineappl_grid_set_key_value(grid, says_so ? "convolution_type_1" : "initial_state_1", says_so ? "None" : "11");
    pineappl_grid_set_key_value(grid, "convolution_type_2", "PolPDF");
    pineappl_grid_fill(grid, 1, 1, 400, 0, 0.5, 0, 3);
    pineappl_grid_scale(grid, 2);
    pineappl_grid_fill(grid, 1, 1, 400, 0, 0.5, 0, 1);
    CLOSE(bin(grid, 0), 14);
    pineappl_grid_write(grid, "dis.pineappl");
    pineappl_grid_delete(grid);
    grid = pineappl_grid_read("dis.pineappl");
    pineappl_grid_convolve_with_two(grid, 11, NULL, 2212, other, alphas, &two, NULL, NULL, 1, 1, values);
    CLOSE(values[0], 70);
    HOLDS(has_key(grid, "initial_state_2", "2212"));
    pineappl_grid_delete(grid);
}

int main(int argc, char **argv) {
    const double x[] = {0.1, 0.2}, q2[] = {400, 900};
    uint32_t powers[8];
    pineappl_grid *grid = empty((double[]){0, 2, 3});
    pineappl_grid_fill(grid, 0.1, 0.2, 400, 0, 1, 0, 1);
    CLOSE(bin(grid, 0), 1);
    pineappl_grid_fill_all(grid, 0.1, 0.2, 500, 0, 2.5, (double[]){1, 2, 4});
    pineappl_grid_fill_array(grid, x, x, q2, (size_t[]){0, 1}, (double[]){1, 1}, (size_t[]){1, 0}, (double[]){3, 10}, 2);
    CLOSE(bin(grid, 0), 4);
    CLOSE(bin(grid, 1), 40);
    pineappl_grid_convolute_with_one(grid, 2212, xfx, alphas, &two, (bool[]){0, 1}, NULL, 1, 2, values);
    CLOSE(values[0], log(4));
    pineappl_grid_convolute_with_two(grid, 2212, xfx, 2212, other, alphas, &two, NULL, (bool[]){0, 0, 1}, 1, 1, values);
    CLOSE(values[1], 170);
    pineappl_grid_convolute(grid, xfx, other, alphas, &two, NULL, NULL, 1, 1, values);
    CLOSE(values[0], 20);
    pineappl_grid_order_params(grid, powers);
    HOLDS(pineappl_grid_order_count(grid) == 2 && powers[4] == 1 && powers[7] == 1);

    /* Filling goes on after any change. */
    pineappl_grid_scale(grid, 2);
    pineappl_grid_scale_by_bin(grid, 1, (double[]){0.5});
    pineappl_grid_merge_and_delete(grid, pineappl_grid_clone(grid));
    pineappl_grid_merge_and_delete(grid, NULL);
    pineappl_grid_fill(grid, 0.1, 0.2, 400, 0, 1, 0, 1);
    CLOSE(bin(grid, 0), 9);
    CLOSE(bin(grid, 1), 160);

    pineappl_grid *copy = pineappl_grid_clone(grid);
    pineappl_grid_optimize(copy);
    pineappl_grid_convolve_with_two(copy, 2212, xfx, 2212, other, alphas, &two, NULL, NULL, 1, 1, values);
    CLOSE(values[0], 45);
    pineappl_grid_split_lumi(copy);
    HOLDS(channel_count(copy) == 4);
    pineappl_grid_dedup_channels(copy, 64);
    HOLDS(channel_count(copy) == 3);
    pineappl_grid_optimize_using(copy, PINEAPPL_GOF_SYMMETRIZE_CHANNELS | PINEAPPL_GOF_STRIP_EMPTY_CHANNELS);
    HOLDS(channel_count(copy) == 2);
    pineappl_grid_merge_and_delete(copy, empty((double[]){3, 4, 5}));
    pineappl_grid_delete_bins(copy, (size_t[]){3, 99}, 2);
    pineappl_grid_merge_bins(copy, 0, 2);
    pineappl_grid_bin_sizes(copy, values);
    HOLDS(pineappl_grid_bin_count(copy) == 2 && values[0] == 3 && values[1] == 1);
    CLOSE(bin(copy, 0), 178.0 / 3);
    pineappl_grid_delete(copy);

    pineappl_grid_set_key_value(grid, "x2_label", "pt");
    pineappl_grid_set_key_value(grid, "y_unit", "pb");
    pineappl_grid_set_remapper(grid, 2, (double[]){1, 10}, (double[]){0, 1, 10, 20, 0, 1, 20, 30});
    pineappl_grid_fill(grid, 0.1, 0.2, 400, 0, 2.5, 0, 5);
    pineappl_grid_set_key_value(grid, "initial_state_2", "-2212");
    HOLDS(!fclose(fopen("a.pineappl", "w")));
    pineappl_grid_write(grid, "a.pineappl");
    pineappl_grid_write(grid, "a.pineappl");
    pineappl_grid_write(grid, "a.pgrid");
    pineappl_grid_delete(grid);
    for (int format = 0; format < 2; format++) {
        grid = pineappl_grid_read(format ? "a.pgrid" : "a.pineappl");
        HOLDS(has_key(grid, "y_unit", "pb") && has_key(grid, "initial_state_2", "-2212") && has_key(grid, "none", ""));
        pineappl_grid_bin_limits_left(grid, 1, values);
        pineappl_grid_bin_limits_right(grid, 1, values + 2);
        HOLDS(pineappl_grid_bin_dimensions(grid) == 2 && !memcmp(values, (double[]){10, 20, 20, 30}, sizeof values));
        pineappl_grid_bin_normalizations(grid, values);
        HOLDS(values[1] == 10);
        /* On an antiproton the channels give 4, 1 and 6.5. */
        CLOSE(bin(grid, 1), (9 * 4 + 8 * 1 + 16 * 6.5) / 10);
        pineappl_grid_convolute(grid, xfx, xfx, alphas, &two, NULL, NULL, 1, 1, values);
        CLOSE(values[1], 17);
        /* On a node of any axes, since a PineAPPL file may come back without its own. */
        pineappl_grid_fill(grid, 1, 1, 400, 0, 2.5, 1, 2);
        CLOSE(bin(grid, 1), 15);
        pineappl_grid_delete(grid);
    }

    deep_inelastic(0);
    deep_inelastic(1);

    if (argc > 1 && !strcmp(argv[1], "null")) pineappl_grid_scale(NULL, 2);
    if (argc > 1 && !strcmp(argv[1], "channel")) pineappl_grid_fill(empty((double[]){0, 2, 3}), 0.1, 0.2, 400, 0, 1, 3, 1);
    if (argc > 1 && !strcmp(argv[1], "file")) pineappl_grid_read("none.pineappl.lz4");
}
