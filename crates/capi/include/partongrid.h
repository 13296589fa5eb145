/* partongrid for C and C++: interpolation grids for collider physics. MIT OR Apache-2.0.
 *
 * A call returns a status, and `partongrid_error` says why it failed. Ids count from 0. An array
 * comes with its length, which is checked. A null pointer is refused unless it is said to be
 * allowed. What is handed out through a pointer to a pointer is freed by its `delete` function,
 * and is null after a failure. Texts are UTF-8. Scales are squared, in GeV². */

#ifndef PARTONGRID_H
#define PARTONGRID_H

/* Generated from the library's source by its tests. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// How a call ended. Later versions may add kinds of failure.
typedef enum partongrid_status {
  // All is well, perhaps with warnings.
  PARTONGRID_OK = 0,
  // An argument is null or wrong, or does not suit the grid.
  PARTONGRID_ERROR_ARGUMENT = 1,
  // There is no grid at the path.
  PARTONGRID_ERROR_NOT_FOUND = 2,
  // A grid or another input file cannot be read, or is invalid.
  PARTONGRID_ERROR_INPUT = 3,
  // A PDF set cannot be found, read or evaluated, or does not suit the grid.
  PARTONGRID_ERROR_SET = 4,
  // A function gave a number that is not finite.
  PARTONGRID_ERROR_FUNCTION = 5,
  // Two grids do not belong together.
  PARTONGRID_ERROR_INCOMPATIBLE = 6,
  // The file is there already.
  PARTONGRID_ERROR_EXISTS = 7,
  // A file cannot be written.
  PARTONGRID_ERROR_WRITE = 8,
  // A fault of the library. Please report it.
  PARTONGRID_ERROR_INTERNAL = 9,
} partongrid_status;

// A grid being filled. Give each thread its own, and join them.
typedef struct partongrid_filler partongrid_filler;

// A grid in memory. Any number of threads may use it while none changes it.
typedef struct partongrid_grid partongrid_grid;

// What is predicted. Wherever options are taken, null means the defaults: all of the grid at the
// central scales.
typedef struct partongrid_options partongrid_options;

// The LHAPDF sets of a prediction. Any number of threads may use them.
typedef struct partongrid_sets partongrid_sets;

// The convolutions, orders, channels, bins and axes of a grid that is to be filled.
typedef struct partongrid_setup partongrid_setup;

// A PDF or a fragmentation function of the caller.
typedef struct partongrid_function {
  // The particle that it describes. For the antiparticle, partons are conjugated.
  int32_t particle;
  // Returns x·f, as LHAPDF's xfxQ2 does.
  double (*xfx)(int32_t pid, double x, double q2, void *state);
  // Handed to `xfx`.
  void *state;
} partongrid_function;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Loads "SET", "SET/MEMBER", or one for each convolution as in "A,B": by path, name or LHAPDF id.
enum partongrid_status partongrid_sets_open(const char *name, struct partongrid_sets **sets);

// Frees them; null is passed over.
void partongrid_sets_delete(struct partongrid_sets *sets);

// x·f of the set at a position in "A,B", counted from 0, as LHAPDF's xfxQ2 gives it.
enum partongrid_status partongrid_sets_xfx(const struct partongrid_sets *sets,
                                           size_t position,
                                           int32_t pid,
                                           double x,
                                           double q2,
                                           double *value);

// The αs that a convolution with these sets uses.
enum partongrid_status partongrid_sets_alphas(const struct partongrid_sets *sets,
                                              double q2,
                                              double *value);

// The defaults.
enum partongrid_status partongrid_options_new(struct partongrid_options **options);

// Frees them; null is passed over.
void partongrid_options_delete(struct partongrid_options *options);

// Asks for a prediction at each of some scale choices. `factors` has ξR, ξF and ξA of the first,
// then those of the second, and so on.
enum partongrid_status partongrid_options_set_scale_factors(struct partongrid_options *options,
                                                            const double *factors,
                                                            size_t factor_count);

// Whether values are not divided by the norms of their bins.
enum partongrid_status partongrid_options_set_integrated(struct partongrid_options *options,
                                                         bool integrated);

// Whether negative unpolarised densities are taken as zero.
enum partongrid_status partongrid_options_set_force_positive(struct partongrid_options *options,
                                                             bool force_positive);

// What to do where the grid leaves a set's range: "extrapolate", "zero" or "error".
enum partongrid_status partongrid_options_set_out_of_range(struct partongrid_options *options,
                                                           const char *choice);

// Selects bins by their ids. Their values come in ascending order, each once.
enum partongrid_status partongrid_options_set_bins(struct partongrid_options *options,
                                                   const size_t *bins,
                                                   size_t bin_count);

// Selects orders, with their scale logarithms, as in "nlo-qcd" or "lo,as1a2".
enum partongrid_status partongrid_options_set_orders(struct partongrid_options *options,
                                                     const char *orders);

// Applies corrections besides those that the grid applies by default, as in "non-perturbative,ew". The
// word "none" leaves out the defaults, and "all" takes every correction.
enum partongrid_status partongrid_options_set_corrections(struct partongrid_options *options,
                                                          const char *corrections);

// Selects channels by their ids.
enum partongrid_status partongrid_options_set_channels(struct partongrid_options *options,
                                                       const size_t *channels,
                                                       size_t channel_count);

// Predicts each selected bin at the first scale choice, then each at the second, and so on.
enum partongrid_status partongrid_grid_convolve(const struct partongrid_grid *grid,
                                                const struct partongrid_sets *sets,
                                                const struct partongrid_options *options,
                                                double *values,
                                                size_t value_count);

// The same with the caller's functions: one for all convolutions, or one for each. `alphas` may be
// null if no order has αs. All are called on this thread alone, and must return: a function that
// fails gives NaN.
enum partongrid_status partongrid_grid_convolve_functions(const struct partongrid_grid *grid,
                                                          const struct partongrid_function *functions,
                                                          size_t function_count,
                                                          double (*alphas)(double q2, void *state),
                                                          void *alphas_state,
                                                          const struct partongrid_options *options,
                                                          double *values,
                                                          size_t value_count);

// The sets' central value and their errors in each selected bin, at the first scale choice. The
// errors are absolute and not negative. `cl` is the confidence level in per cent, or 0 for one
// standard deviation.
enum partongrid_status partongrid_grid_uncertainties(const struct partongrid_grid *grid,
                                                     const struct partongrid_sets *sets,
                                                     const struct partongrid_options *options,
                                                     double cl,
                                                     double *central,
                                                     double *minus,
                                                     double *plus,
                                                     size_t bin_count);

// The sum of some grids, or their average, as `gridtool merge` makes it. `weights` has one for
// each grid, or is null if all are 1.
enum partongrid_status partongrid_grid_merge(struct partongrid_grid *const *grids,
                                             const double *weights,
                                             size_t grid_count,
                                             bool average,
                                             struct partongrid_grid **merged);

// Multiplies the grid by a factor.
enum partongrid_status partongrid_grid_scale(struct partongrid_grid *grid, double factor);

// Multiplies each bin by its own factor.
enum partongrid_status partongrid_grid_scale_bins(struct partongrid_grid *grid,
                                                  const double *factors,
                                                  size_t bin_count);

// Multiplies the orders with these ids by a factor.
enum partongrid_status partongrid_grid_scale_orders(struct partongrid_grid *grid,
                                                    const size_t *orders,
                                                    size_t order_count,
                                                    double factor);

// Joins what is equal, and drops what is empty. Orders and channels may get other ids.
enum partongrid_status partongrid_grid_shrink(struct partongrid_grid *grid);

// Adds mirror channels together. Both beams must then have one set.
enum partongrid_status partongrid_grid_fold_beams(struct partongrid_grid *grid);

// Stores the generator's own result in each bin, for the closure test: of all orders at the central
// scales, divided by the bin's norm, with its Monte Carlo error. `pdf` names the sets that it was
// obtained with, or is null.
enum partongrid_status partongrid_grid_set_reference(struct partongrid_grid *grid,
                                                     const double *values,
                                                     const double *errors,
                                                     size_t bin_count,
                                                     const char *pdf);

// Sets a key of the metadata. PineAPPL's keys for labels, such as "y_unit", also set the label.
enum partongrid_status partongrid_grid_set_key(struct partongrid_grid *grid,
                                               const char *key,
                                               const char *value);

// Checks a set-up, and starts an empty grid with it.
enum partongrid_status partongrid_filler_new(const struct partongrid_setup *setup,
                                             struct partongrid_filler **filler);

// Frees it; null is passed over.
void partongrid_filler_delete(struct partongrid_filler *filler);

// Makes the filler also sum all events with these sets, without interpolation. That becomes the
// grid's reference results, for the closure test. Call it before the first fill. The sets may be
// deleted afterwards.
enum partongrid_status partongrid_filler_sum_with(struct partongrid_filler *filler,
                                                  const struct partongrid_sets *sets);

// Adds a weight, which holds neither αs nor the densities and is not divided by the bin's width.
// An event in no bin, or with a number that is not physical, is counted and is no failure.
enum partongrid_status partongrid_filler_fill(struct partongrid_filler *filler,
                                              size_t order,
                                              size_t channel,
                                              const double *observables,
                                              size_t observable_count,
                                              const double *q2,
                                              size_t q2_count,
                                              const double *x,
                                              size_t x_count,
                                              double weight);

// The same with a weight for each channel, which is quicker than a call for each.
enum partongrid_status partongrid_filler_fill_channels(struct partongrid_filler *filler,
                                                       size_t order,
                                                       const double *observables,
                                                       size_t observable_count,
                                                       const double *q2,
                                                       size_t q2_count,
                                                       const double *x,
                                                       size_t x_count,
                                                       const double *weights,
                                                       size_t weight_count);

// As `partongrid_filler_fill`, for a caller who knows the bin.
enum partongrid_status partongrid_filler_fill_bin(struct partongrid_filler *filler,
                                                  size_t order,
                                                  size_t channel,
                                                  size_t bin,
                                                  const double *q2,
                                                  size_t q2_count,
                                                  const double *x,
                                                  size_t x_count,
                                                  double weight);

// Adds all that another filler of the same set-up holds. That one stays as it is.
enum partongrid_status partongrid_filler_join(struct partongrid_filler *filler,
                                              const struct partongrid_filler *other);

// The grid of the fills so far. The filler can go on.
enum partongrid_status partongrid_filler_finish(const struct partongrid_filler *filler,
                                                struct partongrid_grid **grid);

// Reads a folder or a ZIP, and verifies its checksums. It also reads the files of PineAPPL, fastNLO, APPLgrid
// and FastKernel.
enum partongrid_status partongrid_grid_read(const char *file,
                                            struct partongrid_grid **grid);

// Writes a ZIP if the name ends in .zip, a PineAPPL file if it ends in .pineappl or .lz4, an APPLgrid if it
// ends in .appl, and else a folder. It appears whole or not at all. Anything but a grid is never overwritten.
enum partongrid_status partongrid_grid_write(const struct partongrid_grid *grid,
                                             const char *file,
                                             bool overwrite);

// Frees it; null is passed over.
void partongrid_grid_delete(struct partongrid_grid *grid);

// The number of "bins", "observables", "orders", "channels", "convolutions", "scales" or
// "entries"; or that of the fills that were "interpolated", kept "exact", "outside" all bins or
// "refused", which fails if the grid has no record of them.
enum partongrid_status partongrid_grid_count(const struct partongrid_grid *grid,
                                             const char *what,
                                             size_t *count);

// A bin's edges in each observable, and its norm.
enum partongrid_status partongrid_grid_bin(const struct partongrid_grid *grid,
                                           size_t bin,
                                           double *low,
                                           double *high,
                                           size_t observable_count,
                                           double *norm);

// An order's powers of αs, α, ln ξR², ln ξF² and ln ξA². `power_count` is 5.
enum partongrid_status partongrid_grid_order(const struct partongrid_grid *grid,
                                             size_t order,
                                             int32_t *powers,
                                             size_t power_count);

// The number of a channel's terms.
enum partongrid_status partongrid_grid_term_count(const struct partongrid_grid *grid,
                                                  size_t channel,
                                                  size_t *count);

// A channel's terms, laid out as for `partongrid_setup_add_channel`.
enum partongrid_status partongrid_grid_channel(const struct partongrid_grid *grid,
                                               size_t channel,
                                               int32_t *pids,
                                               size_t pid_count,
                                               double *factors,
                                               size_t term_count);

// What a convolution, counted from 0, is with. `kind` becomes "pdf" or "fragmentation", a text that
// lasts for good.
enum partongrid_status partongrid_grid_convolution(const struct partongrid_grid *grid,
                                                   size_t convolution,
                                                   int32_t *particle,
                                                   const char **kind,
                                                   bool *polarised);

// The text of a key of the metadata, or null if there is none. It lasts until the grid is changed.
enum partongrid_status partongrid_grid_key(const struct partongrid_grid *grid,
                                           const char *key,
                                           const char **value);

// An empty set-up, with one scale and the default axes.
enum partongrid_status partongrid_setup_new(struct partongrid_setup **setup);

// The set-up in a TOML file, as `gridtool fill` takes it.
enum partongrid_status partongrid_setup_read(const char *file, struct partongrid_setup **setup);

// The same from the text of such a file.
enum partongrid_status partongrid_setup_parse(const char *toml, struct partongrid_setup **setup);

// Frees it; null is passed over.
void partongrid_setup_delete(struct partongrid_setup *setup);

// Adds a convolution for a particle such as 2212. `kind` is "pdf" or "fragmentation".
enum partongrid_status partongrid_setup_add_convolution(struct partongrid_setup *setup,
                                                        int32_t particle,
                                                        const char *kind,
                                                        bool polarised);

// Adds an order, by its powers of αs, α, ln ξR², ln ξF² and ln ξA².
enum partongrid_status partongrid_setup_add_order(struct partongrid_setup *setup,
                                                  int32_t alphas,
                                                  int32_t alpha,
                                                  int32_t log_xir,
                                                  int32_t log_xif,
                                                  int32_t log_xia);

// Adds a channel, after the convolutions. `pids` has a parton for each convolution of the first
// term, then those of the second, and so on; the gluon is 21. `factors` has one for each term, or
// is null if all are 1.
enum partongrid_status partongrid_setup_add_channel(struct partongrid_setup *setup,
                                                    const int32_t *pids,
                                                    size_t pid_count,
                                                    const double *factors,
                                                    size_t term_count);

// Adds an observable with its ascending edges. The bins are all combinations, the last observable
// fastest. `name` and `unit` may be null.
enum partongrid_status partongrid_setup_add_observable(struct partongrid_setup *setup,
                                                       const char *name,
                                                       const char *unit,
                                                       const double *edges,
                                                       size_t edge_count);

// Gives the prediction a name and a unit; either may be null.
enum partongrid_status partongrid_setup_set_value(struct partongrid_setup *setup,
                                                  const char *name,
                                                  const char *unit);

// Changes the axis of a column such as "x1" or "q2_1", or with "x" or "q2" all of that kind.
enum partongrid_status partongrid_setup_set_axis(struct partongrid_setup *setup,
                                                 const char *column,
                                                 double min,
                                                 double max,
                                                 size_t nodes,
                                                 size_t order);

// Removes the axes, so that every fill is kept as an exact tuple.
enum partongrid_status partongrid_setup_set_exact(struct partongrid_setup *setup);

// Why this thread's last call that returns a status failed; empty if it did not. The text lasts
// until the next such call.
const char *partongrid_error(void);

// The warnings of that call, a line each, which the user should see.
const char *partongrid_warnings(void);

// The version of the library, as in "1.2.3".
const char *partongrid_version(void);

// Sets the number of threads that convolve; 0, the default, means one for each core. It never
// changes a result.
enum partongrid_status partongrid_set_threads(size_t threads);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PARTONGRID_H */
