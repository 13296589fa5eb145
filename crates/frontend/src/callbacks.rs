//! A caller's functions are called only on the caller's thread, one at a time: LHAPDF, Fortran and
//! Python all keep state that other threads must not touch.

use std::sync::mpsc::{Sender, SyncSender, channel, sync_channel};

use partongrid_convolve::{Coupling, Density, Error, FunctionError, Pid, Point, Properties, Q2};

use crate::Failure;
use crate::threads::{DEPTH, pool};

type Values = Result<Vec<f64>, FunctionError>;
/// Gives x·f by point, then parton.
pub type XfxCallback<'a> = Box<dyn Fn(&[Pid], &[Point]) -> Values + 'a>;
type Alphas<'a> = Box<dyn Fn(&[Q2]) -> Values + 'a>;

/// Functions that stay on this thread.
#[derive(Default)]
pub struct Callbacks<'a> {
    /// The densities, each with what is known of it.
    pub densities: Vec<(Properties, XfxCallback<'a>)>,
    /// Each gives αs at each scale.
    pub couplings: Vec<Alphas<'a>>,
}

/// What stands for the callbacks on other threads, in their order.
#[derive(Debug)]
pub struct Remotes {
    /// Each is a [`Density`].
    pub densities: Vec<Remote>,
    /// Each is a [`Coupling`].
    pub couplings: Vec<Remote>,
}

/// Stands for one callback.
#[derive(Debug)]
pub struct Remote {
    index: usize,
    properties: Properties,
    requests: Sender<(usize, Request, SyncSender<Vec<f64>>)>,
}

enum Request {
    Xfx(Vec<Pid>, Vec<Point>),
    Alphas(Vec<Q2>),
}

impl Callbacks<'_> {
    /// Does `work` on other threads, and answers its calls here. After one fails, none is made.
    pub fn serve<T: Send>(
        &self,
        work: impl FnOnce(&Remotes) -> Result<T, Failure> + Send,
    ) -> Result<T, Failure> {
        let (requests, inbox) = channel();
        let remote = |(index, properties)| Remote { index, properties, requests: requests.clone() };
        let remotes = Remotes {
            densities: self
                .densities
                .iter()
                .map(|own| own.0.clone())
                .enumerate()
                .map(remote)
                .collect(),
            couplings: self
                .couplings
                .iter()
                .map(|_| Properties::new("αs"))
                .enumerate()
                .map(remote)
                .collect(),
        };
        drop(requests);

        let mut result = Err(Failure::argument("the work was not done"));
        let served = pool()?.in_place_scope(|scope| {
            let result = &mut result;
            scope.spawn(move |_| *result = work(&remotes));
            DEPTH.set(DEPTH.get() + 1);
            let served = inbox.into_iter().try_for_each(|(index, request, reply)| {
                let values = match request {
                    Request::Xfx(pids, points) => self.densities[index].1(&pids, &points),
                    Request::Alphas(scales) => self.couplings[index](&scales),
                };
                values.map(|values| drop(reply.send(values)))
            });
            DEPTH.set(DEPTH.get() - 1);
            served
        });
        served.map_err(Error::Function)?;
        result
    }
}

impl Remote {
    fn ask(&self, request: Request, out: &mut [f64]) -> Result<(), FunctionError> {
        let (reply, answer) = sync_channel(1);
        let sent = self.requests.send((self.index, request, reply)).ok();
        let values = sent.and_then(|()| answer.recv().ok()).ok_or("another call failed")?;
        if values.len() != out.len() {
            let name = &self.properties.name;
            return Err(format!("{name} gave {} values for {}", values.len(), out.len()).into());
        }
        out.copy_from_slice(&values);
        Ok(())
    }
}

impl Density for Remote {
    fn xfx(&self, pids: &[Pid], points: &[Point], out: &mut [f64]) -> Result<(), FunctionError> {
        if out.is_empty() {
            Ok(())
        } else {
            self.ask(Request::Xfx(pids.into(), points.into()), out)
        }
    }

    fn properties(&self) -> Properties {
        self.properties.clone()
    }
}

impl Coupling for Remote {
    fn alphas(&self, q2: &[Q2], out: &mut [f64]) -> Result<(), FunctionError> {
        self.ask(Request::Alphas(q2.into()), out)
    }
}
