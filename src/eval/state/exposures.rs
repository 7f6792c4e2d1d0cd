//! The fires that members were put in, kept for the figures of a report.

use std::rc::Rc;

use crate::engine::graph::{Graph, Term};
use crate::eval::value::CurveValue;
use crate::eval::value::record::Record;

/// A study of hundreds of members gets the figures of its first ones.
const MAX_EXPOSURES: usize = 8;

/// A member in a fire.
#[derive(Clone)]
pub struct Exposure {
    pub member: Rc<Record>,
    pub fire: Rc<Record>,
    pub damage: Rc<CurveValue>,
    pub until: Term,
}

#[derive(Default)]
pub struct Exposures(Vec<Exposure>);

impl Exposures {
    pub fn all(&self) -> &[Exposure] {
        &self.0
    }

    /// Forgets all but the first `count`.
    pub fn truncate(&mut self, count: usize) {
        self.0.truncate(count);
    }

    pub fn note(&mut self, graph: &Graph, exposure: Exposure) {
        let damage = exposure.damage.id;
        let is_new = self.0.iter().all(|known| known.damage.id != damage);
        if is_new
            && self.0.len() < MAX_EXPOSURES
            && !graph.is_pending(damage.term())
            && graph.can_query(damage)
        {
            self.0.push(exposure);
        }
    }
}
