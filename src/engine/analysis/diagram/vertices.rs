//! The vertices of a diagram, in twelve bytes each, as a fault tree can have millions.

use crate::engine::graph::Term;

pub type Place = u32;

const LEAF: u32 = u32::MAX;
/// Added to the level of a fork that has not two children.
const WIDE: u32 = 1 << 31;

#[derive(Clone, Copy)]
pub enum Vertex<'a> {
    Leaf(Term),
    /// One child for each case of the variable at this level. Children have lower levels and places.
    Fork {
        level: usize,
        children: &'a [Place],
    },
}

#[derive(Clone, Default)]
pub struct Vertices {
    /// A level and two children. A leaf has its place in `terms`, and a wide fork its range of `wide`.
    packed: Vec<(u32, [u32; 2])>,
    terms: Vec<Term>,
    wide: Vec<Place>,
}

impl Vertices {
    pub fn len(&self) -> usize {
        self.packed.len()
    }

    pub fn root(&self) -> Place {
        self.packed.len() as Place - 1
    }

    #[inline]
    pub fn get(&self, place: Place) -> Vertex<'_> {
        match &self.packed[place as usize] {
            (LEAF, [index, _]) => Vertex::Leaf(self.terms[*index as usize]),
            (level @ WIDE.., [start, end]) => Vertex::Fork {
                level: (level - WIDE) as usize,
                children: &self.wide[*start as usize..*end as usize],
            },
            (level, children) => Vertex::Fork {
                level: *level as usize,
                children,
            },
        }
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Vertex<'_>> + ExactSizeIterator {
        (0..self.packed.len() as Place).map(|place| self.get(place))
    }

    pub fn add_leaf(&mut self, term: Term) -> Place {
        self.packed.push((LEAF, [self.terms.len() as u32, 0]));
        self.terms.push(term);
        self.root()
    }

    #[inline]
    pub fn add_fork(&mut self, level: usize, children: &[Place]) -> Place {
        self.packed.push(match *children {
            [first, second] => (level as u32, [first, second]),
            _ => {
                let start = self.wide.len() as u32;
                self.wide.extend(children);
                (level as u32 + WIDE, [start, self.wide.len() as u32])
            }
        });
        self.root()
    }

    /// Only what `root` leads to, in the same order.
    pub fn reachable_from(mut self, root: Place) -> Vertices {
        const UNUSED: Place = Place::MAX;
        let mut places = vec![UNUSED; root as usize + 1];
        places[root as usize] = 0;
        for place in (0..=root).rev() {
            if let (0, Vertex::Fork { children, .. }) = (places[place as usize], self.get(place)) {
                children
                    .iter()
                    .for_each(|child| places[*child as usize] = 0);
            }
        }
        let mut count = 0;
        for place in 0..places.len() {
            if places[place] == UNUSED {
                continue;
            }
            let (level, mut pair) = self.packed[place];
            let children = match level {
                LEAF => &mut [],
                WIDE.. => &mut self.wide[pair[0] as usize..pair[1] as usize],
                _ => &mut pair[..],
            };
            children
                .iter_mut()
                .for_each(|child| *child = places[*child as usize]);
            self.packed[count] = (level, pair);
            places[place] = count as Place;
            count += 1;
        }
        self.packed.truncate(count);
        self.packed.shrink_to_fit();
        self
    }
}
