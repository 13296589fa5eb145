/* The functions that came with PineAPPL 1.0, with values from closed forms. With an argument, it then
 * misuses them. */

#include <pineappl_capi.h>

#include "check.h"

/* f is the state times 3 for the gluon, 2 for a quark and 1 for an antiquark. */
static double xfx(int32_t pid, double x, double q2, void *state) {
    return x * *(double *)state * (pid == 21 ? 3 : pid > 0 ? 2 : 1) * (q2 > 0);
}

/* The same densities for an antiproton. */
static double conjugate(int32_t pid, double x, double q2, void *state) { return xfx(pid == 21 ? pid : -pid, x, q2, state); }

static double twin(int32_t pid, double x, double q2, void *state) { return xfx(pid, x, q2, state); }

static double differs_at_small_x(int32_t pid, double x, double q2, void *state) { return xfx(pid, x, q2, state) * (x < 0.15 ? 1.001 : 1); }

/* f is Q², which shows the scale that was asked for. */
static double scale(int32_t pid, double x, double q2, void *state) { return pid && !state ? x * q2 : 0; }

static double alphas(double q2, void *state) { return q2 > 0 && !state ? 0.1 : 0; }

static double factors[] = {1, 10, 100}, values[4];
static void *states[] = {factors, factors + 1, factors + 2};
static const pineappl_interp q2_axis = {1e2, 1e8, 40, 3, PINEAPPL_REWEIGHT_METH_NO_REWEIGHT, PINEAPPL_MAP_APPL_GRID_H0, PINEAPPL_INTERP_METH_LAGRANGE};
static const pineappl_interp x_axis = {2e-7, 1, 50, 3, PINEAPPL_REWEIGHT_METH_NO_REWEIGHT, PINEAPPL_MAP_APPL_GRID_F2, PINEAPPL_INTERP_METH_LAGRANGE};
static const pineappl_conv proton = {PINEAPPL_CONV_TYPE_UNPOL_PDF, 2212};

static pineappl_kinematics kinematic(pineappl_kinematics_Tag tag, size_t number) {
    pineappl_kinematics own;
    own.tag = tag;
    own.x = number;
    return own;
}

static pineappl_scale_func_form form(pineappl_scale_func_form_Tag tag, size_t a, size_t b) {
    pineappl_scale_func_form own;
    own.tag = tag;
    own.scale = a;
    if (tag > PINEAPPL_SCALE_FUNC_FORM_SCALE) own.QUADRATIC_SUM._1 = b;
    return own;
}

static double bin(const pineappl_grid *grid, size_t id) {
    pineappl_grid_convolve(grid, xfx, alphas, states, NULL, NULL, NULL, NULL, 1, NULL, values);
    return values[id];
}

static size_t channel_count(const pineappl_grid *grid) {
    pineappl_channels *channels = pineappl_grid_channels(grid);
    size_t count = pineappl_channels_count(channels);
    pineappl_channels_delete(channels);
    return count;
}

/* Two beams and a fragmentation function, filled as (z, Q², x1, x2). With the states, which give 1000,
 * the channels are 4000 and 0.5 * 27000 + 8000. */
static pineappl_grid *hadron_production(void) {
    int32_t pids[6];
    pineappl_channels *channels = pineappl_channels_new(3);
    pineappl_channels_add(channels, 1, (int32_t[]){2, -2, 1}, NULL);
    pineappl_channels_add(channels, 2, (int32_t[]){21, 21, 21, 1, 1, 1}, (double[]){0.5, 1});
    pineappl_channels_entry(channels, 1, pids, values);
    HOLDS(pineappl_channels_combinations(channels, 1) == 2 && pids[0] == 1 && pids[5] == 21 && values[1] == 0.5);
    pineappl_scale_func_form single = form(PINEAPPL_SCALE_FUNC_FORM_SCALE, 0, 0);
    pineappl_grid *grid = pineappl_grid_new2(
        2, (double[]){0, 2, 3}, 2, (uint8_t[]){0, 2, 0, 0, 0, 1, 2, 0, 0, 1}, channels, PINEAPPL_PID_BASIS_PDG,
        (pineappl_conv[]){{PINEAPPL_CONV_TYPE_POL_PDF, 2212}, proton, {PINEAPPL_CONV_TYPE_UNPOL_FF, 211}}, 4,
        (pineappl_interp[]){x_axis, q2_axis, x_axis, x_axis},
        (pineappl_kinematics[]){kinematic(PINEAPPL_KINEMATICS_X, 2), kinematic(PINEAPPL_KINEMATICS_SCALE, 0),
                                kinematic(PINEAPPL_KINEMATICS_X, 0), kinematic(PINEAPPL_KINEMATICS_X, 1)},
        (pineappl_scale_func_form[]){single, single, single});
    pineappl_channels_delete(channels);
    return grid;
}

static void fills_and_convolutions(void) {
    const double event[] = {0.3, 400, 0.1, 0.2};
    pineappl_conv_type types[3];
    int32_t pids[3];
    uint32_t powers[10];
    pineappl_grid *grid = hadron_production();
    pineappl_grid_conv_types(grid, types);
    pineappl_grid_convolution_pids(grid, pids);
    pineappl_grid_order_params2(grid, powers);
    HOLDS(types[0] == PINEAPPL_CONV_TYPE_POL_PDF && types[2] == PINEAPPL_CONV_TYPE_UNPOL_FF && pids[2] == 211);
    HOLDS(pineappl_grid_convolutions_len(grid) == 3 && pineappl_grid_kinematics_len(grid) == 4 && powers[9] == 1);

    pineappl_grid_fill2(grid, 0, 1, 0, event, 1);
    pineappl_grid_fill_all2(grid, 0, 2.5, event, (double[]){1, 2});
    pineappl_grid_fill_array2(grid, (size_t[]){0, 1}, (double[]){1, 1}, (double[]){0.3, 400, 0.1, 0.2, 1, 900, 1, 1},
                              (size_t[]){0, 0}, (double[]){2, 5}, 2);
    CLOSE(bin(grid, 0), 6000);
    CLOSE(bin(grid, 1), 47000);
    pineappl_grid_convolve(grid, xfx, alphas, states, NULL, (bool[]){0, 1}, NULL, (size_t[]){1, 0}, 1, (double[]){1, 1, 2}, values);
    CLOSE(values[1], 1000 * log(4));
    pineappl_grid_convolve(grid, xfx, alphas, states, NULL, NULL, (bool[]){0, 1}, NULL, 1, NULL, values);
    CLOSE(values[1], 43000);

    /* The fragmentation function becomes ξA² Q², which is 4 * 400 in the first order and 4 * 900 in the second. */
    pineappl_grid *fixed = pineappl_grid_fix_convolution(grid, 2, scale, NULL, 2);
    HOLDS(pineappl_grid_convolutions_len(fixed) == 2 && pineappl_grid_kinematics_len(fixed) == 3);
    CLOSE(bin(fixed, 0), (3 * 1600 + 5 * 0.1 * log(4) * 3600) * 20 / 2);
    pineappl_grid_delete(fixed);

    HOLDS(!pineappl_grid_metadata(grid, "y_unit"));
    pineappl_grid_set_metadata(grid, "y_unit", "pb");
    pineappl_grid_split_channels(grid);
    pineappl_grid_set_bwfl(grid, (double[]){0, 10, 0, 20}, (double[]){1, 20, 1, 30}, 2, 2, (double[]){4, 10});
    pineappl_grid_write(grid, "today.pineappl");
    pineappl_grid_write(grid, "today.pgrid");
    pineappl_grid_delete(grid);
    for (int format = 0; format < 2; format++) {
        grid = pineappl_grid_read(format ? "today.pgrid" : "today.pineappl");
        char *unit = pineappl_grid_metadata(grid, "y_unit");
        HOLDS(!strcmp(unit, "pb") && channel_count(grid) == 3);
        pineappl_string_delete(unit);
        /* The kinematics keep their sequence, and the observable is now the number of the bin. */
        pineappl_grid_fill2(grid, 0, 1.5, 2, (double[]){1, 400, 1, 1}, 2);
        CLOSE(bin(grid, 1), (47000 + 27000) / 10);
        pineappl_grid_delete(grid);
    }
}

static void subgrids(void) {
    size_t shape[4];
    double nodes[] = {0.5, 0.25, 100, 0.1, 0.2, 0.3, 1}, weights[] = {1, 0, 2, 3, 0, 4}, found[7];
    pineappl_grid *grid = hadron_production();
    pineappl_grid_subgrid_shape(grid, 0, 0, 0, shape);
    HOLDS(!shape[0] && !shape[3]);
    pineappl_grid_fill2(grid, 0, 1, 0, (double[]){0.3, 400, 0.1, 0.2}, 77);
    pineappl_grid_fill2(grid, 0, 2.5, 0, (double[]){0.3, 400, 0.1, 0.2}, 1);
    pineappl_grid_set_subgrid(grid, 0, 0, 0, nodes, weights, (size_t[]){2, 1, 3, 1});
    pineappl_grid_subgrid_node_values(grid, 0, 0, 0, found);
    HOLDS(!memcmp(found, nodes, sizeof nodes));
    CLOSE(bin(grid, 0), 10 * 4000 / 2);
    CLOSE(bin(grid, 1), 4000);

    /* After any change the nodes are those with a weight, ascending. */
    pineappl_grid_scale(grid, 2);
    pineappl_grid_subgrid_shape(grid, 0, 0, 0, shape);
    HOLDS(!memcmp(shape, (size_t[]){2, 1, 2, 1}, sizeof shape));
    pineappl_grid_subgrid_node_values(grid, 0, 0, 0, found);
    HOLDS(!memcmp(found, (double[]){0.25, 0.5, 100, 0.1, 0.3, 1}, 6 * sizeof *found));
    pineappl_grid_subgrid_array(grid, 0, 0, 0, found);
    HOLDS(!memcmp(found, (double[]){6, 8, 2, 4}, 4 * sizeof *found));
    pineappl_grid_delete(grid);
}

/* One proton, with the scales 7 and 3 and the given form of them as μF². */
static pineappl_grid *deep_inelastic(int32_t pid, pineappl_pid_basis basis, pineappl_scale_func_form_Tag tag) {
    pineappl_channels *channels = pineappl_channels_new(1);
    pineappl_channels_add(channels, 1, &pid, NULL);
    pineappl_scale_func_form none = form(PINEAPPL_SCALE_FUNC_FORM_NO_SCALE, 0, 0);
    pineappl_grid *grid = pineappl_grid_new2(
        1, (double[]){0, 1}, 1, (uint8_t[]){0, 0, 0, 0, 0}, channels, basis, &proton, 3,
        (pineappl_interp[]){q2_axis, q2_axis, x_axis},
        (pineappl_kinematics[]){kinematic(PINEAPPL_KINEMATICS_SCALE, 3), kinematic(PINEAPPL_KINEMATICS_SCALE, 7),
                                kinematic(PINEAPPL_KINEMATICS_X, 0)},
        (pineappl_scale_func_form[]){none, form(tag, 7, 3), none});
    pineappl_channels_delete(channels);
    pineappl_grid_fill2(grid, 0, 0.5, 0, (double[]){400, 100, 0.5}, 1);
    return grid;
}

static void scale_forms_and_bases(void) {
    const double expected[] = {100, 500, 250, 125, 225, 900, 400, 100, 4e4, 450, sqrt(17e4), 340, 425, 100 * exp(12)};
    for (int tag = PINEAPPL_SCALE_FUNC_FORM_SCALE; tag <= PINEAPPL_SCALE_FUNC_FORM_EXP_PROD2; tag++) {
        pineappl_grid *grid = deep_inelastic(21, PINEAPPL_PID_BASIS_PDG, (pineappl_scale_func_form_Tag)tag);
        pineappl_grid_convolve(grid, scale, NULL, (void *[]){NULL}, NULL, NULL, NULL, NULL, 1, NULL, values);
        CLOSE(values[0], expected[tag - 1]);
        pineappl_grid_delete(grid);
    }

    /* The valence distribution is six quarks less six antiquarks. */
    int32_t pid;
    pineappl_grid *grid = deep_inelastic(200, PINEAPPL_PID_BASIS_EVOL, PINEAPPL_SCALE_FUNC_FORM_SCALE);
    pineappl_grid_write(grid, "valence.pineappl");
    pineappl_grid_delete(grid);
    grid = pineappl_grid_read("valence.pineappl");
    pineappl_channels *channels = pineappl_grid_channels(grid);
    HOLDS(pineappl_grid_pid_basis(grid) == PINEAPPL_PID_BASIS_EVOL && pineappl_channels_combinations(channels, 0) == 1);
    pineappl_channels_entry(channels, 0, &pid, values);
    HOLDS(pid == 200 && values[0] == 1);
    pineappl_channels_delete(channels);
    pineappl_grid_rotate_pid_basis(grid, PINEAPPL_PID_BASIS_PDG);
    pineappl_grid_split_channels(grid);
    HOLDS(pineappl_grid_pid_basis(grid) == PINEAPPL_PID_BASIS_PDG && channel_count(grid) == 12);
    CLOSE(bin(grid, 0), 6);
    pineappl_grid_delete(grid);

    /* A quark stays a quark, whatever the program calls the basis. */
    grid = deep_inelastic(2, PINEAPPL_PID_BASIS_EVOL, PINEAPPL_SCALE_FUNC_FORM_SCALE);
    pineappl_grid_write(grid, "quark.pineappl");
    pineappl_grid_delete(grid);
    grid = pineappl_grid_read("quark.pineappl");
    pineappl_grid_split_channels(grid);
    HOLDS(pineappl_grid_pid_basis(grid) == PINEAPPL_PID_BASIS_EVOL && channel_count(grid) == 1);
    pineappl_grid_delete(grid);
}

/* Up quarks on up antiquarks from one side or from both, folded. Each side gives 2. */
static pineappl_grid *folded(int sides) {
    pineappl_lumi *lumi = pineappl_lumi_new();
    pineappl_lumi_add(lumi, 1, (int32_t[]){2, -2}, NULL);
    if (sides == 2) pineappl_lumi_add(lumi, 1, (int32_t[]){-2, 2}, NULL);
    pineappl_keyval *keyval = pineappl_keyval_new();
    pineappl_keyval_set_bool(keyval, "reweight", false);
    pineappl_grid *grid = pineappl_grid_new(lumi, 1, (uint32_t[]){0, 2, 0, 0}, 1, (double[]){0, 1}, keyval);
    pineappl_keyval_delete(keyval);
    pineappl_lumi_delete(lumi);
    pineappl_grid_fill_all(grid, 0.1, 0.5, 400, 0, 0.5, (double[]){1, 1});
    pineappl_grid_optimize_using(grid, PINEAPPL_GOF_SYMMETRIZE_CHANNELS);
    return grid;
}

static void two_functions_for_one_density(void) {
    /* With nothing to fold, two densities are still right. */
    pineappl_grid *grid = folded(1);
    CLOSE(bin(grid, 0), 20);
    pineappl_grid_delete(grid);

    grid = folded(2);
    pineappl_grid_write(grid, "folded.pgrid");
    pineappl_grid_write(grid, "folded.pineappl");
    pineappl_grid_delete(grid);
    for (int format = 0; format < 2; format++) {
        double one = 1;
        grid = pineappl_grid_read(format ? "folded.pgrid" : "folded.pineappl");
        pineappl_grid_convolute_with_two(grid, 2212, xfx, 2212, twin, NULL, factors, NULL, NULL, 1, 1, values);
        CLOSE(values[0], 4);
        pineappl_grid_convolute_with_two(grid, 2212, xfx, -2212, conjugate, NULL, factors, NULL, NULL, 1, 1, values);
        CLOSE(values[0], 4);
        pineappl_grid_convolve(grid, xfx, NULL, (void *[]){factors, &one}, NULL, NULL, NULL, NULL, 1, NULL, values);
        CLOSE(values[0], 4);
        pineappl_grid_delete(grid);
    }
}

/* Multiplies the densities of the n-th kind by n + 2. */
static void multiples(size_t kind, double q2, const int32_t *pids_in, const double *x_in, const int32_t *pids_out, const double *x_out,
                      const size_t *shape, double *array, void *state) {
    const size_t size = shape[0] * shape[1];
    HOLDS(q2 == 400 && pids_in == pids_out && x_in == x_out && state == factors);
    for (size_t own = 0; own < size; ++own) array[own * size + own] = kind + 2;
}

static void evolution(void) {
    size_t lengths[5];
    int32_t pids[3];
    double fac[1], frg[1], ren[1], x[12];
    pineappl_grid *grid = hadron_production();
    pineappl_grid_fill2(grid, 0, 1, 0, (double[]){0.3, 400, 0.1, 0.2}, 1);
    pineappl_grid_fill2(grid, 1, 2.5, 0, (double[]){0.3, 400, 0.1, 0.2}, 1);
    pineappl_grid_evolve_info_shape(grid, (bool[]){1, 0}, lengths);
    HOLDS(lengths[4] == 0);
    pineappl_grid_evolve_info_shape(grid, NULL, lengths);
    HOLDS(lengths[0] == 1 && lengths[1] == 1 && lengths[2] == 3 && lengths[3] <= 12 && lengths[4] == 1);
    pineappl_grid_evolve_info(grid, NULL, fac, frg, pids, x, ren);
    HOLDS(fac[0] == 400 && frg[0] == 400 && ren[0] == 400 && pids[0] == -2 && pids[2] == 2 && x[0] < 0.1);
    pineappl_grid_delete(grid);

    pineappl_channels *channels = pineappl_channels_new(2);
    pineappl_channels_add(channels, 1, (int32_t[]){21, 2}, NULL);
    pineappl_scale_func_form single = form(PINEAPPL_SCALE_FUNC_FORM_SCALE, 0, 0), none = form(PINEAPPL_SCALE_FUNC_FORM_NO_SCALE, 0, 0);
    grid = pineappl_grid_new2(1, (double[]){0, 1}, 1, (uint8_t[]){1, 0, 0, 0, 0}, channels, PINEAPPL_PID_BASIS_PDG,
                              (pineappl_conv[]){{PINEAPPL_CONV_TYPE_POL_PDF, 2212}, proton}, 3, (pineappl_interp[]){q2_axis, x_axis, x_axis},
                              (pineappl_kinematics[]){kinematic(PINEAPPL_KINEMATICS_SCALE, 0), kinematic(PINEAPPL_KINEMATICS_X, 0),
                                                      kinematic(PINEAPPL_KINEMATICS_X, 1)},
                              (pineappl_scale_func_form[]){single, single, none});
    pineappl_channels_delete(channels);
    pineappl_grid_fill2(grid, 0, 0.5, 0, (double[]){400, 0.1, 0.2}, 1);
    pineappl_grid_evolve_info_shape(grid, NULL, lengths);
    pineappl_grid_evolve_info(grid, NULL, fac, NULL, pids, x, ren);
    const pineappl_operator_info kinds[] = {{4, 400, PINEAPPL_PID_BASIS_PDG, PINEAPPL_CONV_TYPE_UNPOL_PDF},
                                            {4, 400, PINEAPPL_PID_BASIS_PDG, PINEAPPL_CONV_TYPE_POL_PDF}};
    pineappl_grid *table = pineappl_grid_evolve(grid, 2, multiples, kinds, pids, x, pids, x, (size_t[]){2, lengths[3], 2, lengths[3]}, factors,
                                                NULL, (double[]){2, 1, 1}, (double[]){1600}, (double[]){0.5});
    CLOSE(bin(table, 0), 0.5 * (3 * 3) * (2 * 20));
    HOLDS(channel_count(table) == 12);
    pineappl_fktable_optimize(table, PINEAPPL_FK_ASSUMPTIONS_NF3_SYM);
    HOLDS(channel_count(table) == 5);
    pineappl_grid_delete(table);
    pineappl_grid_delete(grid);
}

static void misuse(const char *how) {
    pineappl_grid *grid = hadron_production();
    if (strstr(how, "folded")) {
        /* A PineAPPL file says so if its beams are folded, but never that they are not. */
        if (how[0] == 'm') pineappl_grid_write(folded(1), "plain.pineappl");
        grid = pineappl_grid_read(how[0] == 'f' ? "folded.pgrid" : how[0] == 'e' ? "folded.pineappl" : "plain.pineappl");
        pineappl_grid_convolute_with_two(grid, 2212, xfx, 2212, differs_at_small_x, NULL, factors, NULL, NULL, 1, 1, values);
    }
    if (!strcmp(how, "choices")) pineappl_grid_convolve(grid, xfx, alphas, states, NULL, NULL, NULL, NULL, 2, (double[]){1, 1, 1, 2, 2, 2}, values);
    if (!strcmp(how, "bins")) pineappl_grid_convolve(grid, xfx, alphas, states, NULL, NULL, NULL, (size_t[]){0, 2}, 1, NULL, values);
    if (!strcmp(how, "node")) pineappl_grid_set_subgrid(grid, 1, 0, 0, (double[]){2, 100, 1, 1}, factors, (size_t[]){1, 1, 1, 1});
    if (!strcmp(how, "basis")) pineappl_grid_rotate_pid_basis(grid, (pineappl_pid_basis)5);
}

int main(int argc, char **argv) {
    HOLDS(PINEAPPL_CAPI_MAJOR == 1 && PINEAPPL_CAPI_MINOR == 4);
    if (argc > 1) {
        misuse(argv[1]);
        return 0;
    }
    fills_and_convolutions();
    subgrids();
    evolution();
    scale_forms_and_bases();
    two_functions_for_one_density();
}
