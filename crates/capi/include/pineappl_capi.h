/* partongrid standing in for the first generation of PineAPPL's C API. MIT OR Apache-2.0.
 *
 * A call that fails ends the program, with a message and the status 1. Warnings go to stderr. */

#ifndef PINEAPPL_CAPI_H
#define PINEAPPL_CAPI_H

/* Generated from the library's source by its tests. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// A grid.
typedef struct pineappl_grid pineappl_grid;

// Settings for a new grid.
typedef struct pineappl_keyval pineappl_keyval;

// A list of channels, each with pairs of partons.
typedef struct pineappl_lumi pineappl_lumi;

// Returns x·f. It is called on the caller's thread alone.
typedef double (*pineappl_xfx)(int32_t pid, double x, double q2, void *state);

// Returns αs.
typedef double (*pineappl_alphas)(double q2, void *state);

// Flags for `pineappl_grid_optimize_using`.
typedef uint32_t pineappl_gof;

// Has no effect: a grid is always stored sparsely.
#define PINEAPPL_GOF_OPTIMIZE_SUBGRID_TYPE 1

// Has no effect: a fixed scale is always kept exact.
#define PINEAPPL_GOF_STATIC_SCALE_DETECTION 2

// The later name of that flag.
#define PINEAPPL_GOF_OPTIMIZE_NODES 2

// Adds mirror channels together, if the beams are alike.
#define PINEAPPL_GOF_SYMMETRIZE_CHANNELS 4

// Drops empty orders.
#define PINEAPPL_GOF_STRIP_EMPTY_ORDERS 8

// Joins equal channels.
#define PINEAPPL_GOF_MERGE_SAME_CHANNELS 16

// Drops empty channels.
#define PINEAPPL_GOF_STRIP_EMPTY_CHANNELS 32

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// Writes the prediction of each bin, with the PDF of one particle for both beams. `orders` and
// `channels` have a flag for each, or are null for all.
void pineappl_grid_convolve_with_one(const struct pineappl_grid *grid,
                                     int32_t particle,
                                     pineappl_xfx xfx,
                                     pineappl_alphas alphas,
                                     void *state,
                                     const bool *orders,
                                     const bool *channels,
                                     double xi_r,
                                     double xi_f,
                                     double *values);

// The same with a PDF for each beam.
void pineappl_grid_convolve_with_two(const struct pineappl_grid *grid,
                                     int32_t particle1,
                                     pineappl_xfx xfx1,
                                     int32_t particle2,
                                     pineappl_xfx xfx2,
                                     pineappl_alphas alphas,
                                     void *state,
                                     const bool *orders,
                                     const bool *channels,
                                     double xi_r,
                                     double xi_f,
                                     double *values);

// The older name of `pineappl_grid_convolve_with_one`.
void pineappl_grid_convolute_with_one(const struct pineappl_grid *grid,
                                      int32_t particle,
                                      pineappl_xfx xfx,
                                      pineappl_alphas alphas,
                                      void *state,
                                      const bool *orders,
                                      const bool *channels,
                                      double xi_r,
                                      double xi_f,
                                      double *values);

// The older name of `pineappl_grid_convolve_with_two`.
void pineappl_grid_convolute_with_two(const struct pineappl_grid *grid,
                                      int32_t particle1,
                                      pineappl_xfx xfx1,
                                      int32_t particle2,
                                      pineappl_xfx xfx2,
                                      pineappl_alphas alphas,
                                      void *state,
                                      const bool *orders,
                                      const bool *channels,
                                      double xi_r,
                                      double xi_f,
                                      double *values);

// The oldest form, in which each function is taken to be that of its beam.
void pineappl_grid_convolute(const struct pineappl_grid *grid,
                             pineappl_xfx xfx1,
                             pineappl_xfx xfx2,
                             pineappl_alphas alphas,
                             void *state,
                             const bool *orders,
                             const bool *channels,
                             double xi_r,
                             double xi_f,
                             double *values);

// Multiplies the grid by a factor.
void pineappl_grid_scale(struct pineappl_grid *grid, double factor);

// Multiplies the first `count` bins, each by its factor.
void pineappl_grid_scale_by_bin(struct pineappl_grid *grid, size_t count, const double *factors);

// Multiplies each order by `global`, and by the other factors to its powers.
void pineappl_grid_scale_by_order(struct pineappl_grid *grid,
                                  double alphas,
                                  double alpha,
                                  double log_xir,
                                  double log_xif,
                                  double global);

// Joins equal channels, and drops empty orders and channels. Mirror channels stay apart, so that
// two different PDFs still give the right result.
void pineappl_grid_optimize(struct pineappl_grid *grid);

// Does what the flags ask for.
void pineappl_grid_optimize_using(struct pineappl_grid *grid, pineappl_gof flags);

// Joins the channels whose weights agree to 1e-14, whatever `ulps` is.
void pineappl_grid_dedup_channels(struct pineappl_grid *grid, int64_t ulps);

// Makes each term a channel of its own.
void pineappl_grid_split_lumi(struct pineappl_grid *grid);

// Makes one bin of those from `first` up to, but without, `end`.
void pineappl_grid_merge_bins(struct pineappl_grid *grid, size_t first, size_t end);

// Deletes some bins. An id that the grid does not have is passed over.
void pineappl_grid_delete_bins(struct pineappl_grid *grid, const size_t *bins, size_t count);

// Adds `other` to `grid`, and frees it. Null is passed over.
void pineappl_grid_merge_and_delete(struct pineappl_grid *grid, struct pineappl_grid *other);

// Sets a key of the metadata. "initial_state_1", "convolution_particle_1" and "convolution_type_1"
// also set the first beam, those with 2 the second, and "x1_label", "y_unit" and their like the labels.
void pineappl_grid_set_key_value(struct pineappl_grid *grid,
                                 const char *key,
                                 const char *value);

// Gives each bin a norm, and a lower and an upper edge in each of so many observables. Fills still
// go by the edges that the grid was made with.
void pineappl_grid_set_remapper(struct pineappl_grid *grid,
                                size_t observables,
                                const double *norms,
                                const double *edges);

// Adds a weight. An event outside the axes is kept, and one that is not physical is refused and
// counted.
void pineappl_grid_fill(struct pineappl_grid *grid,
                        double x1,
                        double x2,
                        double q2,
                        size_t order,
                        double observable,
                        size_t channel,
                        double weight);

// Adds a weight to each channel.
void pineappl_grid_fill_all(struct pineappl_grid *grid,
                            double x1,
                            double x2,
                            double q2,
                            size_t order,
                            double observable,
                            const double *weights);

// Makes `count` fills.
void pineappl_grid_fill_array(struct pineappl_grid *grid,
                              const double *x1,
                              const double *x2,
                              const double *q2,
                              const size_t *orders,
                              const double *observables,
                              const size_t *channels,
                              const double *weights,
                              size_t count);

// An empty grid. `powers` has those of αs, α, ln ξR² and ln ξF² for each order, `edges` has one
// more than there are bins, and `keyval` may be null.
struct pineappl_grid *pineappl_grid_new(const struct pineappl_lumi *lumi,
                                        size_t orders,
                                        const uint32_t *powers,
                                        size_t bins,
                                        const double *edges,
                                        const struct pineappl_keyval *keyval);

// A copy.
struct pineappl_grid *pineappl_grid_clone(const struct pineappl_grid *grid);

// Frees it; null is passed over.
void pineappl_grid_delete(struct pineappl_grid *grid);

// Reads a grid of either format.
struct pineappl_grid *pineappl_grid_read(const char *file);

// Writes a partongrid grid if the name ends in .pgrid or .zip, and else a PineAPPL file, which is
// compressed if the name ends in .lz4. A grid that is there already is replaced.
void pineappl_grid_write(const struct pineappl_grid *grid, const char *file);

// No settings.
struct pineappl_keyval *pineappl_keyval_new(void);

// Frees them; null is passed over.
void pineappl_keyval_delete(struct pineappl_keyval *keyval);

// A flag that was set.
bool pineappl_keyval_bool(const struct pineappl_keyval *keyval, const char *key);

// A number that was set.
double pineappl_keyval_double(const struct pineappl_keyval *keyval, const char *key);

// An integer that was set.
int32_t pineappl_keyval_int(const struct pineappl_keyval *keyval, const char *key);

// A text that was set. It belongs to `keyval`.
const char *pineappl_keyval_string(const struct pineappl_keyval *keyval, const char *key);

// Sets a flag: "reweight".
void pineappl_keyval_set_bool(struct pineappl_keyval *keyval, const char *key, bool value);

// Sets a number, such as "q2min" or "x_max".
void pineappl_keyval_set_double(struct pineappl_keyval *keyval, const char *key, double value);

// Sets an integer, such as "nq2" or "x_order".
void pineappl_keyval_set_int(struct pineappl_keyval *keyval, const char *key, int32_t value);

// Sets a text: "initial_state_1", "initial_state_2" or "subgrid_type".
void pineappl_keyval_set_string(struct pineappl_keyval *keyval, const char *key, const char *value);

// No channels.
struct pineappl_lumi *pineappl_lumi_new(void);

// Frees it; null is passed over.
void pineappl_lumi_delete(struct pineappl_lumi *lumi);

// Adds a channel of so many terms, with two `pids` for each; 0 is the gluon too. `factors` may be
// null if all are 1.
void pineappl_lumi_add(struct pineappl_lumi *lumi,
                       size_t terms,
                       const int32_t *pids,
                       const double *factors);

// The number of channels.
size_t pineappl_lumi_count(const struct pineappl_lumi *lumi);

// The number of a channel's terms.
size_t pineappl_lumi_combinations(const struct pineappl_lumi *lumi, size_t channel);

// Writes a channel's terms, laid out as they are added.
void pineappl_lumi_entry(const struct pineappl_lumi *lumi,
                         size_t channel,
                         int32_t *pids,
                         double *factors);

// The number of bins.
size_t pineappl_grid_bin_count(const struct pineappl_grid *grid);

// The number of observables.
size_t pineappl_grid_bin_dimensions(const struct pineappl_grid *grid);

// Writes the norm of each bin.
void pineappl_grid_bin_normalizations(const struct pineappl_grid *grid, double *norms);

// The older name of `pineappl_grid_bin_normalizations`.
void pineappl_grid_bin_sizes(const struct pineappl_grid *grid, double *norms);

// Writes each bin's lower edge in an observable.
void pineappl_grid_bin_limits_left(const struct pineappl_grid *grid,
                                   size_t observable,
                                   double *edges);

// Writes each bin's upper edge in an observable.
void pineappl_grid_bin_limits_right(const struct pineappl_grid *grid,
                                    size_t observable,
                                    double *edges);

// The number of orders.
size_t pineappl_grid_order_count(const struct pineappl_grid *grid);

// Writes four powers for each order, as `pineappl_grid_new` takes them.
void pineappl_grid_order_params(const struct pineappl_grid *grid, uint32_t *powers);

// A copy of the channels, for `pineappl_lumi_delete` to free.
struct pineappl_lumi *pineappl_grid_lumi(const struct pineappl_grid *grid);

// The text of a key of the metadata, empty if there is none, for `pineappl_string_delete` to free.
char *pineappl_grid_key_value(const struct pineappl_grid *grid, const char *key);

// Frees such a text; null is passed over.
void pineappl_string_delete(char *text);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PINEAPPL_CAPI_H */
