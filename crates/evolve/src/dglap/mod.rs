//! Our own solution of the DGLAP equations, in x.
//!
//! With a = αs/4π, the densities follow d f / d ln μ² = (a P₀ + a² P₁ + a³ P₂) ⊗ f. On a *mesh* that is evenly spaced
//! in ln x, a convolution is a lower triangular matrix that is constant along its diagonals. Its first column
//! says all of it, and is called a *series* here, since such matrices multiply as power series do. So a whole
//! operator takes no more work to evolve than one set of densities.
//!
//! | module | has |
//! |---|---|
//! | `theory`, `setup` | what the user states, and the same once it is complete and checked |
//! | `coupling` | αs, and the number of flavours at a scale |
//! | `splitting`, `matching`, `special` | the splitting functions and the matching at thresholds, as functions of z |
//! | `mesh` | the series of such a function, and the rows of an operator that a series gives |
//! | `kernels` | the seven series that act on the flavours while their number is fixed |
//! | `leg` | the evolution of those with Runge–Kutta steps |
//! | `flavour_matrix`, `solver` | the joining of legs across thresholds |

pub(crate) mod coupling;
mod flavour_matrix;
pub(crate) mod kernels;
mod leg;
mod matching;
pub(crate) mod mesh;
pub(crate) mod setup;
pub(crate) mod solver;
mod special;
mod splitting;
pub(crate) mod theory;
