//! A caller's functions are called only on the caller's thread, one at a time: LHAPDF, Fortran and
//! Python all keep state that other threads must not touch.

use std::sync::mpsc::{Sender, SyncSender, channel, sync_channel};

use partongrid_convolve::{Coupling, Density, FunctionError, Pid, Point, Properties, Q2};

use super::pool::{DEPTH, pool};
use crate::Error;

type Values = Result<Vec<f64>, FunctionError>;
type Xfx<'a> = Box<dyn Fn(&[Pid], &[Point]) -> Values + 'a>;
type Alphas<'a> = Box<dyn Fn(&[Q2]) -> Values + 'a>;

/// Densities and couplings that must be called on this thread, one at a time.
#[derive(Default)]
pub struct Callbacks<'a> {
    densities: Vec<(Properties, Xfx<'a>)>,
    couplings: Vec<Alphas<'a>>,
}

/// What stands for the [`Callbacks`] on other threads, in the sequence in which they were added.
#[derive(Debug)]
#[non_exhaustive]
pub struct Remotes {
    /// A [`Density`] for each density that was added.
    pub densities: Vec<Remote>,
    /// A [`Coupling`] for each coupling that was added.
    pub couplings: Vec<Remote>,
}

/// Stands for one callback on other threads, and passes each call on to the thread that serves it.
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

impl<'a> Callbacks<'a> {
    /// Adds a density, and returns its position in [`Remotes::densities`]. `xfx` gives x·f of each parton at
    /// the first point, then at the second, and so on.
    pub fn add_density(
        &mut self,
        properties: Properties,
        xfx: impl Fn(&[Pid], &[Point]) -> Result<Vec<f64>, FunctionError> + 'a,
    ) -> usize {
        self.densities.push((properties, Box::new(xfx)));
        self.densities.len() - 1
    }

    /// Adds a function that gives αs at each scale, and returns its position in [`Remotes::couplings`].
    pub fn add_coupling(
        &mut self,
        alphas: impl Fn(&[Q2]) -> Result<Vec<f64>, FunctionError> + 'a,
    ) -> usize {
        self.couplings.push(Box::new(alphas));
        self.couplings.len() - 1
    }

    /// Does `work` on other threads, and answers its calls of the callbacks on this one. After a
    /// callback has failed, none is called again.
    pub fn serve<T: Send>(
        &self,
        work: impl FnOnce(&Remotes) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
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

        let mut result = Err(Error::argument("the work was not done"));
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
        served.map_err(partongrid_convolve::Error::Function)?;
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
