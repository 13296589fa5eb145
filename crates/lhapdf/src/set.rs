use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;

use crate::info::Info;
use crate::member::LazyAlphaS;
use crate::uncertainty::ErrorModel;
use crate::{ConfidenceLevel, Error, Member, SearchPath, Uncertainty};

/// The largest real sets have a thousand.
const MAX_MEMBERS: usize = 100_000;

/// A set, of which only the `.info` file has been read.
#[derive(Clone, Debug)]
pub struct Set {
    name: String,
    folder: PathBuf,
    count: usize,
    pub(crate) info: Arc<Info>,
    alphas: LazyAlphaS,
    /// Read on first use: single members are good whatever the `ErrorType`.
    error_model: OnceLock<Result<ErrorModel, Error>>,
}

impl Set {
    /// Opens a set by path, name or LHAPDF id. See [`SearchPath::find`].
    pub fn open(name: &str) -> Result<Self, Error> {
        match SearchPath::from_env().find(name)? {
            (set, None) => Ok(set),
            (set, Some(member)) => Err(Error::Argument(format!(
                "{name:?} is member {member} of {}, not a whole set",
                set.name
            ))),
        }
    }

    pub(crate) fn read(info_file: &Path, defaults: Arc<Info>) -> Result<Self, Error> {
        let info = Info::read(info_file, defaults)?;
        let count = usize::try_from(info.required("NumMembers", Info::integer)?).unwrap_or(0);
        if !(1..=MAX_MEMBERS).contains(&count) {
            return Err(
                info.fault("NumMembers", format_args!("must lie between 1 and {MAX_MEMBERS}"))
            );
        }
        Ok(Self {
            name: info_file.file_stem().unwrap_or_default().to_string_lossy().into_owned(),
            folder: info_file.parent().unwrap_or(Path::new("")).to_owned(),
            count,
            info: Arc::new(info),
            alphas: LazyAlphaS::default(),
            error_model: OnceLock::new(),
        })
    }

    /// The set's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of members, the central one included.
    pub fn member_count(&self) -> usize {
        self.count
    }

    /// A metadata value that is not a list, such as `SetDesc`.
    pub fn entry(&self, key: &str) -> Option<&str> {
        self.info.text(key)
    }

    /// Loads one member. The files of the others need not exist.
    pub fn member(&self, member: usize) -> Result<Member, Error> {
        if member >= self.count {
            return Err(Error::NoSuchMember { set: self.name.clone(), member, count: self.count });
        }
        let path = self.folder.join(format!("{}_{member:04}.dat", self.name));
        Member::load(&self.name, member, &path, &self.info, &self.alphas)
    }

    /// Loads all members, in parallel. An error is that of the first member at fault.
    pub fn members(&self) -> Result<Vec<Member>, Error> {
        let members: Vec<_> =
            (0..self.count).into_par_iter().map(|member| self.member(member)).collect();
        members.into_iter().collect()
    }

    /// The uncertainty of a quantity, from its value for each member, by the set's `ErrorType`.
    pub fn uncertainty(
        &self,
        values: &[f64],
        level: ConfidenceLevel,
    ) -> Result<Uncertainty, Error> {
        Ok(self.error_model()?.uncertainty(self.checked(values)?, level))
    }

    /// The independent shifts of a quantity, from its value for each member. The covariance of
    /// two quantities is the sum of the products of their shifts. A pair of members, as in a
    /// Hessian set, gives one shift: half their difference.
    #[doc(hidden)]
    pub fn shifts(&self, values: &[f64], level: ConfidenceLevel) -> Result<Vec<f64>, Error> {
        self.error_model()?.shifts(self.checked(values)?, level).ok_or_else(|| {
            self.info.fault("ErrorType", "takes an envelope, which has no covariance")
        })
    }

    fn error_model(&self) -> Result<&ErrorModel, Error> {
        let model = self.error_model.get_or_init(|| ErrorModel::new(&self.info, self.count));
        model.as_ref().map_err(Error::clone)
    }

    fn checked<'a>(&self, values: &'a [f64]) -> Result<&'a [f64], Error> {
        let fault = match values.iter().position(|value| !value.is_finite()) {
            _ if values.len() != self.count => {
                format!("{} values for the {} members of {}", values.len(), self.count, self.name)
            }
            Some(member) => format!("the value for member {member} is {}", values[member]),
            None => return Ok(values),
        };
        Err(Error::Argument(fault))
    }
}
