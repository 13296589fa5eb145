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
