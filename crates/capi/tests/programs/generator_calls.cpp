// The calls that MadGraph5_aMC@NLO makes in a job, for made-up events:  generator_calls SEED TYPE OUT...
// Prints the job's own histogram for the PDF below, at the central scales and at doubled ones.

#include <pineappl_capi.h>

#include <random>
#include <string>
#include <vector>

#include "check.h"

static double xfx(int pid, double x) { return (pid == 21 ? 3 : pid > 0 ? 1 : 0.5) * std::pow(1 - x, 3); }

int main(int argc, char **argv) {
    const std::vector<std::vector<int32_t>> channels = {{2, -2, 4, -4}, {-2, 2, -4, 4}, {21, 2}, {5, -5}};
    // Born, and the correction with its two logarithms.
    const std::vector<uint32_t> powers = {1, 1, 0, 0, 2, 1, 0, 0, 2, 1, 1, 0, 2, 1, 0, 1};
    const double edges[] = {0, 1, 3}, pi = std::acos(-1.0), conversion = 389379660.0 / 4;

    pineappl_keyval *keyval = pineappl_keyval_new();
    pineappl_keyval_set_int(keyval, "nq2", 30);
    pineappl_keyval_set_double(keyval, "q2min", 100);
    pineappl_keyval_set_double(keyval, "q2max", 1e6);
    pineappl_keyval_set_int(keyval, "q2order", 3);
    pineappl_keyval_set_int(keyval, "nx", 60);
    pineappl_keyval_set_double(keyval, "xmin", 1e-4);
    pineappl_keyval_set_double(keyval, "xmax", 1);
    pineappl_keyval_set_int(keyval, "xorder", 4);
    pineappl_lumi *lumi = pineappl_lumi_new();
    for (const auto &pids : channels) pineappl_lumi_add(lumi, pids.size() / 2, pids.data(), nullptr);
    pineappl_keyval_set_bool(keyval, "reweight", true);
    pineappl_keyval_set_string(keyval, "subgrid_type", argv[2]);
    pineappl_keyval_set_string(keyval, "initial_state_1", "2212");
    pineappl_keyval_set_string(keyval, "initial_state_2", "-2212");
    pineappl_grid *grid = pineappl_grid_new(lumi, powers.size() / 4, powers.data(), 2, edges, keyval);
    pineappl_keyval_delete(keyval);
    pineappl_lumi_delete(lumi);

    // The seed 0 is a job without events. The last channel stays empty, and a third of the scales
    // are below their axis.
    const int seed = std::stoi(argv[1]);
    std::mt19937 engine(seed);
    std::uniform_real_distribution<double> uniform;
    double histogram[2][2] = {};
    for (int call = 0; seed != 0 && call < 40000; call++) {
        const double x1 = 0.3 * std::pow(0.01, uniform(engine)), x2 = 0.3 * std::pow(0.01, uniform(engine));
        const double q2 = 10 * std::pow(1e3, uniform(engine)), observable = 3 * uniform(engine);
        const std::size_t channel = call % 3, bin = observable >= 1;
        double lumi = 0;
        for (std::size_t at = 0; at < channels[channel].size(); at += 2) {
            const int second = channels[channel][at + 1];
            lumi += xfx(channels[channel][at], x1) * xfx(-second, x2) / (x1 * x2);
        }
        for (std::size_t order = 0; order < 4; order++) {
            const double weight = 1e-12 * x1 * x2 * uniform(engine);
            pineappl_grid_fill(grid, x1, x2, q2, order, observable, channel, weight);
            const double value = conversion * weight * lumi * std::pow(4 * pi * 0.1, powers[4 * order]) / (1 + bin);
            histogram[bin][0] += order < 2 ? value : 0;
            histogram[bin][1] += order < 2 ? value : value * std::log(4.0);
        }
    }

    pineappl_grid_scale_by_order(grid, 4 * pi, 1, 1, 1, conversion);
    pineappl_grid_optimize(grid);
    for (int at = 3; at < argc; at++) pineappl_grid_write(grid, argv[at]);
    pineappl_grid_delete(grid);
    puts("central,doubled");
    for (const auto &bin : histogram) printf("%.17g,%.17g\n", bin[0], bin[1]);
}
