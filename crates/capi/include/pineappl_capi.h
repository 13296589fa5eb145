/* partongrid standing in for PineAPPL's C API. MIT OR Apache-2.0.
 *
 * A call that fails ends the program, with a message and the status 1. Warnings go to stderr. */

#ifndef PINEAPPL_CAPI_H
#define PINEAPPL_CAPI_H

/* Generated from the library's source by its tests. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The version of PineAPPL whose interface this is.
#define PINEAPPL_CAPI_MAJOR 1
#define PINEAPPL_CAPI_MINOR 4
#define PINEAPPL_CAPI_PATCH 2

// Members without a name are not in every standard, and must not trouble a pedantic compiler.
#ifdef __GNUC__
#define PINEAPPL_UNNAMED __extension__
#else
#define PINEAPPL_UNNAMED
#endif

// The ids that partons have: those of the PDG, or those of the evolution basis.
typedef enum { PINEAPPL_PID_BASIS_PDG, PINEAPPL_PID_BASIS_EVOL } pineappl_pid_basis;

// A PDF or a fragmentation function, unpolarised or polarised.
typedef enum {
  PINEAPPL_CONV_TYPE_UNPOL_PDF,
  PINEAPPL_CONV_TYPE_POL_PDF,
  PINEAPPL_CONV_TYPE_UNPOL_FF,
  PINEAPPL_CONV_TYPE_POL_FF
} pineappl_conv_type;

// A convolution, with the PDG id of its hadron.
typedef struct {
  pineappl_conv_type conv_type;
  int32_t pid;
} pineappl_conv;

// Whether a density is multiplied by (√x / (1 − 0.99 x))³ before it is interpolated.
typedef enum {
  PINEAPPL_REWEIGHT_METH_APPL_GRID_X,
  PINEAPPL_REWEIGHT_METH_NO_REWEIGHT
} pineappl_reweight_meth;

// The variable in which nodes are evenly spaced: 5 (1 − x) − ln x, or ln ln(Q² / 0.0625 GeV²).
typedef enum { PINEAPPL_MAP_APPL_GRID_F2, PINEAPPL_MAP_APPL_GRID_H0 } pineappl_map;

// The method of interpolation.
typedef enum { PINEAPPL_INTERP_METH_LAGRANGE } pineappl_interp_meth;

// An axis of interpolation, with polynomials of the degree `order`.
typedef struct {
  double min;
  double max;
  size_t nodes;
  size_t order;
  pineappl_reweight_meth reweight;
  pineappl_map map;
  pineappl_interp_meth interp_meth;
} pineappl_interp;

typedef enum { PINEAPPL_KINEMATICS_SCALE, PINEAPPL_KINEMATICS_X } pineappl_kinematics_Tag;

// What an axis is for: a squared scale or the momentum fraction of a convolution, each counted from 0.
typedef struct {
  pineappl_kinematics_Tag tag;
  PINEAPPL_UNNAMED union {
    PINEAPPL_UNNAMED struct { size_t scale; };
    PINEAPPL_UNNAMED struct { size_t x; };
  };
} pineappl_kinematics;

// How a physical scale follows from the squared scales a and b that were filled.
typedef enum {
  PINEAPPL_SCALE_FUNC_FORM_NO_SCALE,  // the grid does not have this scale
  PINEAPPL_SCALE_FUNC_FORM_SCALE,  // a
  PINEAPPL_SCALE_FUNC_FORM_QUADRATIC_SUM,  // a + b
  PINEAPPL_SCALE_FUNC_FORM_QUADRATIC_MEAN,  // (a + b) / 2
  PINEAPPL_SCALE_FUNC_FORM_QUADRATIC_SUM_OVER4,  // (a + b) / 4
  PINEAPPL_SCALE_FUNC_FORM_LINEAR_MEAN,  // (√a + √b)² / 4
  PINEAPPL_SCALE_FUNC_FORM_LINEAR_SUM,  // (√a + √b)²
  PINEAPPL_SCALE_FUNC_FORM_SCALE_MAX,  // max(a, b)
  PINEAPPL_SCALE_FUNC_FORM_SCALE_MIN,  // min(a, b)
  PINEAPPL_SCALE_FUNC_FORM_PROD,  // a · b
  PINEAPPL_SCALE_FUNC_FORM_S2PLUS_S1HALF,  // b + a / 2
  PINEAPPL_SCALE_FUNC_FORM_POW4_SUM,  // √(a² + b²)
  PINEAPPL_SCALE_FUNC_FORM_WGT_AVG,  // (a² + b²) / (a + b)
  PINEAPPL_SCALE_FUNC_FORM_S2PLUS_S1FOURTH,  // b + a / 4
  PINEAPPL_SCALE_FUNC_FORM_EXP_PROD2  // a · exp(0.6 √b)
} pineappl_scale_func_form_Tag;

// The numbers of the scales a and b.
typedef struct {
  size_t _0;
  size_t _1;
} pineappl_scale_func_form_QuadraticSum_Body,
  pineappl_scale_func_form_QuadraticMean_Body,
  pineappl_scale_func_form_QuadraticSumOver4_Body,
  pineappl_scale_func_form_LinearMean_Body,
  pineappl_scale_func_form_LinearSum_Body,
  pineappl_scale_func_form_ScaleMax_Body,
  pineappl_scale_func_form_ScaleMin_Body,
  pineappl_scale_func_form_Prod_Body,
  pineappl_scale_func_form_S2plusS1half_Body,
  pineappl_scale_func_form_Pow4Sum_Body,
  pineappl_scale_func_form_WgtAvg_Body,
  pineappl_scale_func_form_S2plusS1fourth_Body,
  pineappl_scale_func_form_ExpProd2_Body;

// The definition of μR², μF² or μA².
typedef struct {
  pineappl_scale_func_form_Tag tag;
  PINEAPPL_UNNAMED union {
    PINEAPPL_UNNAMED struct { size_t scale; };
    pineappl_scale_func_form_QuadraticSum_Body QUADRATIC_SUM;
    pineappl_scale_func_form_QuadraticMean_Body QUADRATIC_MEAN;
    pineappl_scale_func_form_QuadraticSumOver4_Body QUADRATIC_SUM_OVER4;
    pineappl_scale_func_form_LinearMean_Body LINEAR_MEAN;
    pineappl_scale_func_form_LinearSum_Body LINEAR_SUM;
    pineappl_scale_func_form_ScaleMax_Body SCALE_MAX;
    pineappl_scale_func_form_ScaleMin_Body SCALE_MIN;
    pineappl_scale_func_form_Prod_Body PROD;
    pineappl_scale_func_form_S2plusS1half_Body S2PLUS_S1HALF;
    pineappl_scale_func_form_Pow4Sum_Body POW4_SUM;
    pineappl_scale_func_form_WgtAvg_Body WGT_AVG;
    pineappl_scale_func_form_S2plusS1fourth_Body S2PLUS_S1FOURTH;
    pineappl_scale_func_form_ExpProd2_Body EXP_PROD2;
  };
} pineappl_scale_func_form;

// What is assumed at the scale of an FK table: the number of quarks that occur, and whether the heaviest
// of them is independent of its antiquark or equal to it.
typedef enum {
  PINEAPPL_FK_ASSUMPTIONS_NF6_IND,
  PINEAPPL_FK_ASSUMPTIONS_NF6_SYM,
  PINEAPPL_FK_ASSUMPTIONS_NF5_IND,
  PINEAPPL_FK_ASSUMPTIONS_NF5_SYM,
  PINEAPPL_FK_ASSUMPTIONS_NF4_IND,
  PINEAPPL_FK_ASSUMPTIONS_NF4_SYM,
  PINEAPPL_FK_ASSUMPTIONS_NF3_IND,
  PINEAPPL_FK_ASSUMPTIONS_NF3_SYM
} pineappl_fk_assumptions;

// One operator of an evolution, from the squared scale `fac0` to `fac1`.
typedef struct {
  double fac0;
  double fac1;
  pineappl_pid_basis pid_basis;
  pineappl_conv_type conv_type;
} pineappl_operator_info;

// A list of channels, each a sum of terms with a parton for each convolution.
typedef struct pineappl_channels pineappl_channels;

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

// Writes one operator to `eko_buffer`, which holds zeros: the array O with f(pids_in[a], x_in[j], fac1) =
// Σ O[a][j][b][k] f(pids_out[b], x_out[k], fac0). `op_index` counts the kinds of operator.
typedef void (*pineappl_operator_callback)(size_t op_index,
                                           double fac1,
                                           const int32_t *pids_in,
                                           const double *x_in,
                                           const int32_t *pids_out,
                                           const double *x_out,
                                           const size_t *eko_shape,
                                           double *eko_buffer,
                                           void *state);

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

// Makes one bin of those from `first` up to, but without, `end`.
void pineappl_grid_merge_bins(struct pineappl_grid *grid, size_t first, size_t end);

// Deletes some bins. An id that the grid does not have is passed over.
void pineappl_grid_delete_bins(struct pineappl_grid *grid, const size_t *bins, size_t count);

// Gives each bin a norm, and a lower and an upper edge in each of so many observables. Fills still
// go by the edges that the grid was made with.
void pineappl_grid_set_remapper(struct pineappl_grid *grid,
                                size_t observables,
                                const double *norms,
                                const double *edges);

// Gives each of the grid's `bins` a norm, and edges in so many observables. `lows` and `highs` have
// those of the first bin, then those of the second, and so on. The arrays are only read. From then on
// the observable of a fill is the number of its bin: from 0 up to 1 for the first, and so on.
void pineappl_grid_set_bwfl(struct pineappl_grid *grid,
                            const double *lows,
                            const double *highs,
                            size_t bins,
                            size_t observables,
                            const double *norms);

// An empty list of channels for a grid with so many convolutions.
struct pineappl_channels *pineappl_channels_new(size_t convolutions);

// Frees a list of channels; null is passed over.
void pineappl_channels_delete(struct pineappl_channels *channels);

// Adds a channel of so many terms. `pids` has a parton for each convolution of the first term, then
// those of the second, and so on. `factors` may be null if all are 1. The terms are sorted by their
// partons, and equal ones are added.
void pineappl_channels_add(struct pineappl_channels *channels,
                           size_t terms,
                           const int32_t *pids,
                           const double *factors);

// The number of channels in a list.
size_t pineappl_channels_count(const struct pineappl_channels *channels);

// The number of a channel's terms.
size_t pineappl_channels_combinations(const struct pineappl_channels *channels, size_t channel);

// Writes a channel's terms, laid out as `pineappl_channels_add` takes them.
void pineappl_channels_entry(const struct pineappl_channels *channels,
                             size_t channel,
                             int32_t *pids,
                             double *factors);

// A copy of a grid's channels in its basis, for `pineappl_channels_delete` to free.
struct pineappl_channels *pineappl_grid_channels(const struct pineappl_grid *grid);

// Writes the prediction of each bin. `xfx` serves every convolution, and `states` has what it is
// handed for each. `orders` and `channels` have a flag for each, or are null for all. `bins` is null,
// or lists as many ids as the grid has bins, in the sequence wanted. `factors` is null for the
// central scales, or has ξR, ξF and ξA; `choices` must then be 1, since `values` has room for no more.
void pineappl_grid_convolve(const struct pineappl_grid *grid,
                            pineappl_xfx xfx,
                            pineappl_alphas alphas,
                            void *const *states,
                            void *alphas_state,
                            const bool *orders,
                            const bool *channels,
                            const size_t *bins,
                            size_t choices,
                            const double *factors,
                            double *values);

// A new grid in which the convolution at `index` has been carried out with `xfx`, at its scale times
// `xi`. The logarithms of that scale are taken at `xi` too, and it cannot be varied again.
struct pineappl_grid *pineappl_grid_fix_convolution(const struct pineappl_grid *grid,
                                                    size_t index,
                                                    pineappl_xfx xfx,
                                                    void *state,
                                                    double xi);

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

// An empty grid of two beams. `powers` has those of αs, α, ln ξR² and ln ξF² for each order, `edges`
// has one more than there are bins, and `keyval` may be null.
struct pineappl_grid *pineappl_grid_new(const struct pineappl_lumi *lumi,
                                        size_t orders,
                                        const uint32_t *powers,
                                        size_t bins,
                                        const double *edges,
                                        const struct pineappl_keyval *keyval);

// An empty grid of as many `convolutions` as `channels` was made for. `edges` has one more than there
// are bins, and `powers` has those of αs, α, ln ξR², ln ξF² and ln ξA² for each order. `interps` and
// `kinematics` have an item for each of the `axes`, in the sequence in which fills will give their
// values. `scales` defines μR², μF² and μA².
struct pineappl_grid *pineappl_grid_new2(size_t bins,
                                         const double *edges,
                                         size_t orders,
                                         const uint8_t *powers,
                                         const struct pineappl_channels *channels,
                                         pineappl_pid_basis basis,
                                         const pineappl_conv *convolutions,
                                         size_t axes,
                                         const pineappl_interp *interps,
                                         const pineappl_kinematics *kinematics,
                                         const pineappl_scale_func_form *scales);

// A copy of a grid.
struct pineappl_grid *pineappl_grid_clone(const struct pineappl_grid *grid);

// Frees a grid; null is passed over.
void pineappl_grid_delete(struct pineappl_grid *grid);

// Reads a grid of either format.
struct pineappl_grid *pineappl_grid_read(const char *file);

// Writes a partongrid grid if the name ends in .pgrid or .zip, and else a PineAPPL file, which is
// compressed if the name ends in .lz4. A grid that is there already is replaced.
void pineappl_grid_write(const struct pineappl_grid *grid, const char *file);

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

// Joins the channels whose weights agree to so many units in the last place.
void pineappl_grid_dedup_channels(struct pineappl_grid *grid, int64_t ulps);

// Makes each term that `pineappl_grid_channels` shows a channel of its own.
void pineappl_grid_split_channels(struct pineappl_grid *grid);

// Makes each term that `pineappl_grid_lumi` shows a channel of its own.
void pineappl_grid_split_lumi(struct pineappl_grid *grid);

// Chooses the basis that the channels are shown and written in. No prediction changes.
void pineappl_grid_rotate_pid_basis(struct pineappl_grid *grid, pineappl_pid_basis basis);

// Adds `other` to `grid`, and frees it. New bins come after those of `grid`. Null is passed over.
void pineappl_grid_merge_and_delete(struct pineappl_grid *grid, struct pineappl_grid *other);

// Writes the five lengths of the lists that `pineappl_grid_evolve_info` gives, in their sequence there.
void pineappl_grid_evolve_info_shape(const struct pineappl_grid *grid,
                                     const bool *order_mask,
                                     size_t *shape_info);

// Writes where the selected orders have weights: the squared scales of the PDFs and of the fragmentation
// functions, the partons, the momentum fractions, and the squared scales at which αs is needed.
void pineappl_grid_evolve_info(const struct pineappl_grid *grid,
                               const bool *order_mask,
                               double *fac1,
                               double *frg1,
                               int32_t *pids1,
                               double *x1,
                               double *ren1);

// Returns the FK table of a grid, in the evolution basis.
//
// There are `nb_slices` kinds of operator. For each kind, `operator_info` has as many items as the longer of
// `fac1` and `frg1`, at the varied scales. `eko_shape` has the lengths of `pids_in`, `x_in`, `pids_out` and `x_out`,
// and `xi` has ξR, ξF and ξA. `alphas` has αs at each of `ren1`, which are the varied scales.
struct pineappl_grid *pineappl_grid_evolve(const struct pineappl_grid *grid,
                                           size_t nb_slices,
                                           pineappl_operator_callback slices,
                                           const pineappl_operator_info *operator_info,
                                           const int32_t *pids_in,
                                           const double *x_in,
                                           const int32_t *pids_out,
                                           const double *x_out,
                                           const size_t *eko_shape,
                                           void *state,
                                           const bool *order_mask,
                                           const double *xi,
                                           const double *ren1,
                                           const double *alphas);

// Joins the channels of an FK table that are equal by an assumption.
void pineappl_fktable_optimize(struct pineappl_grid *grid, pineappl_fk_assumptions assumptions);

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

// Adds a weight, given a value for each of the grid's kinematics. An event outside the axes is kept,
// and one that is not physical is refused and counted.
void pineappl_grid_fill2(struct pineappl_grid *grid,
                         size_t order,
                         double observable,
                         size_t channel,
                         const double *kinematics,
                         double weight);

// Adds a weight to each channel, given a value for each of the grid's kinematics.
void pineappl_grid_fill_all2(struct pineappl_grid *grid,
                             size_t order,
                             double observable,
                             const double *kinematics,
                             const double *weights);

// Makes `count` fills. `kinematics` has the values of the first, then those of the second, and so on.
void pineappl_grid_fill_array2(struct pineappl_grid *grid,
                               const size_t *orders,
                               const double *observables,
                               const double *kinematics,
                               const size_t *channels,
                               const double *weights,
                               size_t count);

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

// The text of a key of the metadata, for `pineappl_string_delete` to free; null if there is none.
char *pineappl_grid_metadata(const struct pineappl_grid *grid, const char *key);

// The older form of `pineappl_grid_metadata`, which gives an empty text if there is no such key.
char *pineappl_grid_key_value(const struct pineappl_grid *grid, const char *key);

// Frees the text of a key; null is passed over.
void pineappl_string_delete(char *text);

// Sets a key of the metadata. "x1_label", "y_unit" and their like also set the labels.
void pineappl_grid_set_metadata(struct pineappl_grid *grid, const char *key, const char *value);

// The older form of `pineappl_grid_set_metadata`. In it "initial_state_1", "convolution_particle_1"
// and "convolution_type_1" also set the first beam, and the keys with 2 the second.
void pineappl_grid_set_key_value(struct pineappl_grid *grid, const char *key, const char *value);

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

// A copy of the channels with PDG ids, for `pineappl_lumi_delete` to free.
struct pineappl_lumi *pineappl_grid_lumi(const struct pineappl_grid *grid);

// Writes five powers for each order, as `pineappl_grid_new2` takes them.
void pineappl_grid_order_params2(const struct pineappl_grid *grid, uint32_t *powers);

// The basis that the grid was made in, read in or rotated to.
pineappl_pid_basis pineappl_grid_pid_basis(const struct pineappl_grid *grid);

// The number of convolutions.
size_t pineappl_grid_convolutions_len(const struct pineappl_grid *grid);

// Writes the type of each convolution.
void pineappl_grid_conv_types(const struct pineappl_grid *grid, pineappl_conv_type *types);

// Writes the PDG id of each convolution's hadron.
void pineappl_grid_convolution_pids(const struct pineappl_grid *grid, int32_t *pids);

// The number of kinematics: the scales and the momentum fractions that a fill has.
size_t pineappl_grid_kinematics_len(const struct pineappl_grid *grid);

// Writes a subgrid's number of nodes for each of the kinematics; all are 0 if it is empty. Only the
// nodes that have a weight count, except in a subgrid that has just been set.
void pineappl_grid_subgrid_shape(const struct pineappl_grid *grid,
                                 size_t bin,
                                 size_t order,
                                 size_t channel,
                                 size_t *shape);

// Writes a subgrid's nodes for the first of the kinematics, then for the second, and so on.
void pineappl_grid_subgrid_node_values(const struct pineappl_grid *grid,
                                       size_t bin,
                                       size_t order,
                                       size_t channel,
                                       double *nodes);

// Writes a subgrid's weight at each combination of its nodes, with the last axis fastest.
void pineappl_grid_subgrid_array(const struct pineappl_grid *grid,
                                 size_t bin,
                                 size_t order,
                                 size_t channel,
                                 double *weights);

// Replaces a subgrid. The arrays are laid out as the three functions above write them, and are only
// read. A weight multiplies the densities f, not x·f.
void pineappl_grid_set_subgrid(struct pineappl_grid *grid,
                               size_t bin,
                               size_t order,
                               size_t channel,
                               const double *nodes,
                               const double *weights,
                               const size_t *shape);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* PINEAPPL_CAPI_H */
