// One job of a toy generator of q qbar -> l+ l-:  generator SEED OUT
// It fills a grid and its own histogram for a made-up PDF, stores that in the grid, and prints both.

#include <partongrid.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <random>
#include <vector>

namespace {

void check(partongrid_status status) {
    std::fputs(partongrid_warnings(), stderr);
    if (status != PARTONGRID_OK) {
        std::fprintf(stderr, "error: %s\n", partongrid_error());
        std::exit(1);
    }
}

double xfx(int32_t pid, double x, double q2, void *) {
    return (pid > 0 ? 0.3 : 0.1) * std::pow(1 - x, 4) * std::pow(x, -0.02 * std::log(q2));
}

}  // namespace

int main(int argc, char **argv) {
    if (argc != 3) {
        std::fputs("usage: generator SEED OUT\n", stderr);
        return 2;
    }
    const std::vector<double> edges = {120, 200, 400, 1000};
    const int32_t pids[] = {2, -2, -2, 2};

    partongrid_setup *setup;
    check(partongrid_setup_new(&setup));
    check(partongrid_setup_add_convolution(setup, 2212, "pdf", false));
    check(partongrid_setup_add_convolution(setup, 2212, "pdf", false));
    check(partongrid_setup_add_order(setup, 0, 2, 0, 0, 0));
    check(partongrid_setup_add_channel(setup, pids, 4, nullptr, 2));
    check(partongrid_setup_add_observable(setup, "Mll", "GeV", edges.data(), edges.size()));
    check(partongrid_setup_set_value(setup, "dsig/dMll", "pb/GeV"));
    partongrid_filler *filler;
    check(partongrid_filler_new(setup, &filler));
    partongrid_setup_delete(setup);

    std::mt19937_64 engine(std::strtoull(argv[1], nullptr, 10));
    std::uniform_real_distribution<double> uniform;
    std::vector<double> histogram(edges.size() - 1), errors(histogram.size());
    const int calls = 20000;
    const double energy = 13000, span = std::log(edges.back() / edges.front());
    for (int call = 0; call < calls; call++) {
        const double mass = edges.front() * std::exp(span * uniform(engine));
        const double rapidity = 4 * uniform(engine) - 2, q2 = mass * mass;
        const double x[] = {mass / energy * std::exp(rapidity), mass / energy * std::exp(-rapidity)};
        // 4 pi alpha^2 e_u^2 / (9 M^2) in pb, times the Jacobian.
        const double weight = 1.287e4 / q2 * (2 * span * 4 * x[0] * x[1]) / calls;
        check(partongrid_filler_fill(filler, 0, 0, &mass, 1, &q2, 1, x, 2, weight));

        const auto bin = std::upper_bound(edges.begin(), edges.end() - 1, mass) - edges.begin() - 1;
        const double lumi = 2 * xfx(2, x[0], q2, nullptr) * xfx(-2, x[1], q2, nullptr);
        const double term = weight * lumi / (x[0] * x[1]) / (edges[bin + 1] - edges[bin]);
        histogram[bin] += term;
        errors[bin] += term * term;
    }
    for (std::size_t bin = 0; bin < errors.size(); bin++) {
        errors[bin] = std::sqrt(errors[bin] - histogram[bin] * histogram[bin] / calls);
    }

    partongrid_grid *grid;
    check(partongrid_filler_finish(filler, &grid));
    partongrid_filler_delete(filler);
    check(partongrid_grid_set_key(grid, "description", "Drell-Yan at leading order, a toy"));
    // With a real set, name it in place of the null, and `gridtool validate --pdf` will find it.
    check(partongrid_grid_set_reference(grid, histogram.data(), errors.data(), errors.size(), nullptr));
    check(partongrid_grid_write(grid, argv[2], true));

    const partongrid_function proton = {2212, xfx, nullptr};
    std::vector<double> values(histogram.size());
    check(partongrid_grid_convolve_functions(grid, &proton, 1, nullptr, nullptr, nullptr,
                                             values.data(), values.size()));
    partongrid_grid_delete(grid);
    std::puts("histogram,grid");
    for (std::size_t bin = 0; bin < values.size(); bin++) {
        std::printf("%.9e,%.9e\n", histogram[bin], values[bin]);
    }
}
