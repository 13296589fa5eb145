//! The types of `types.h`, as C passes them. An enum is a plain number here, since C may pass any.

use std::ffi::c_uint;

use partongrid::Error;
use partongrid::evolve::FlavourAssumption;
use partongrid::format::{
    Axis, Basis, Convolution, ConvolutionKind, NodeMap, Pid, Scale, ScaleForm,
};

use crate::pointers::Result;

/// What the value of an enum stands for, given the meanings in the order of their numbers.
fn meaning<T: Clone>(name: &str, value: c_uint, meanings: &[T]) -> Result<T> {
    let unknown = || Error::argument(format_args!("{value} is no value of pineappl_{name}"));
    meanings.get(value as usize).cloned().ok_or_else(unknown)
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct PidBasis(c_uint);

impl PidBasis {
    pub(super) fn new(basis: Basis) -> Self {
        Self((basis != Basis::Pdg).into())
    }

    pub(super) fn get(self) -> Result<Basis> {
        meaning("pid_basis", self.0, &[Basis::Pdg, Basis::Evolution])
    }
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct ConvType(c_uint);

impl ConvType {
    pub(super) fn new(convolution: &Convolution) -> Self {
        let is_fragmentation = convolution.kind == ConvolutionKind::Fragmentation;
        Self(2 * c_uint::from(is_fragmentation) + c_uint::from(convolution.polarised))
    }
}

#[repr(C)]
pub(crate) struct Conv {
    conv_type: ConvType,
    pid: i32,
}

impl Conv {
    pub(super) fn get(&self) -> Result<Convolution> {
        let kinds =
            [Convolution::pdf, Convolution::fragmentation].map(|new| new(Pid::new(self.pid)));
        let all = kinds.map(|kind| [kind.clone(), kind.with_polarised(true)]);
        meaning("conv_type", self.conv_type.0, all.as_flattened())
    }
}

#[repr(transparent)]
pub(crate) struct FkAssumptions(c_uint);

impl FkAssumptions {
    pub(super) fn get(&self) -> Result<FlavourAssumption> {
        let names =
            ["Nf6Ind", "Nf6Sym", "Nf5Ind", "Nf5Sym", "Nf4Ind", "Nf4Sym", "Nf3Ind", "Nf3Sym"];
        Ok(meaning("fk_assumptions", self.0, &names)?.parse()?)
    }
}

#[repr(C)]
pub(crate) struct OperatorInfo {
    pub(super) fac0: f64,
    pub(super) fac1: f64,
    /// The ids themselves say which basis they are in.
    _pid_basis: PidBasis,
    conv_type: ConvType,
}

impl OperatorInfo {
    /// What the operator is for. The particle means nothing.
    pub(super) fn convolution(&self) -> Result<Convolution> {
        Conv { conv_type: self.conv_type, pid: Pid::PROTON.get() }.get()
    }
}

#[repr(C)]
pub(crate) struct Interp {
    min: f64,
    max: f64,
    nodes: usize,
    order: usize,
    reweight: c_uint,
    map: c_uint,
    interp_meth: c_uint,
}

impl Interp {
    pub(super) fn get(&self) -> Result<Axis> {
        meaning("interp_meth", self.interp_meth, &[()])?;
        let map = meaning("map", self.map, &[NodeMap::LogLinear, NodeMap::LogLog])?;
        let mut axis = Axis::new(self.min, self.max, self.nodes, self.order, map);
        axis.reweight = meaning("reweight_meth", self.reweight, &[true, false])?;
        Ok(axis)
    }
}

#[repr(C)]
pub(crate) struct Kinematics {
    tag: c_uint,
    number: usize,
}

impl Kinematics {
    /// Whether it is a momentum fraction, and its number. These sort as the columns of a grid do.
    pub(super) fn get(&self) -> Result<(bool, usize)> {
        Ok((meaning("kinematics_Tag", self.tag, &[false, true])?, self.number))
    }
}

#[repr(C)]
pub(crate) struct ScaleFuncForm {
    tag: c_uint,
    /// C sets only as many as the form takes.
    numbers: [std::mem::MaybeUninit<usize>; 2],
}

impl ScaleFuncForm {
    /// `numbers` has the number of the scale in each of the grid's columns.
    pub(super) unsafe fn get(&self, numbers: &[usize]) -> Result<Option<Scale>> {
        use ScaleForm::*;
        let forms = [
            Single,
            QuadraticSum,
            QuadraticMean,
            QuadraticSumQuarter,
            LinearMean,
            LinearSum,
            Max,
            Min,
            Product,
            SecondPlusHalfFirst,
            QuarticSum,
            WeightedMean,
            SecondPlusQuarterFirst,
            ExpProduct,
        ];
        let forms = [&[None], &forms.map(Some)[..]].concat();
        let Some(form) = meaning("scale_func_form_Tag", self.tag, &forms)? else { return Ok(None) };
        let column = |argument: usize| {
            let number = unsafe { self.numbers[argument].assume_init() };
            numbers.iter().position(|&own| own == number).ok_or_else(|| {
                Error::argument(format_args!("the scale {number} is not among the kinematics"))
            })
        };
        Ok(Some(Scale::of_two(form, column(0)?, column(usize::from(form != Single))?)))
    }
}
