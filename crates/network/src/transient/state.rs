//! The network as it stands during a run, read by the system's own indices.

use kinepipe_kinetic_scheme::{Reading, Row};

use crate::mesh::Laid;
use crate::nodes::Nodes;
use crate::recorder::Within;
use crate::{Place, Snapshot, Spot, SteadyState, System};

/// Where everything lies.
pub(super) struct Atlas<'a> {
    pub system: &'a System,
    pub steady: SteadyState,
    /// `None` for a short pipe.
    pub laid: Vec<Option<Laid>>,
    /// For each node that a pipe with cells touches: that pipe, and its face there.
    pub node_faces: Vec<Option<(usize, usize)>>,
    pub cavitation: bool,
}

impl Atlas<'_> {
    /// The row's face at a node.
    pub fn face_at(&self, node: usize) -> Option<usize> {
        let (pipe, face) = self.node_faces[node]?;
        Some(self.laid[pipe].as_ref()?.face(face))
    }

    /// The node of a node or of a device, or else the pipe and the distance along it.
    pub fn node_of(&self, place: Place) -> Result<usize, (usize, f64)> {
        match place {
            Place::Node(node) => Ok(node),
            Place::Device(device) => Ok(self.system.devices[device].from),
            Place::Pipe(pipe, x) => Err((pipe, x)),
        }
    }
}

pub(super) struct State<'a> {
    pub atlas: Atlas<'a>,
    pub row: Row,
    pub nodes: Nodes<'a>,
    /// The end of the last step, s.
    pub time: f64,
}

impl State<'_> {
    /// Head, discharge and cavity at a place whose faces are tapped.
    pub fn read(&self, place: Place) -> Reading {
        match self.atlas.node_of(place) {
            Ok(node) => {
                let device = if let Place::Device(device) = place {
                    self.nodes.device(device)
                } else {
                    None
                };
                Reading { discharge: device.map_or(0.0, |device| device.1), ..self.read_node(node) }
            }
            Err((pipe, x)) => self.read_pipe(pipe, x),
        }
    }

    fn read_node(&self, node: usize) -> Reading {
        match (self.nodes.head_index(node), self.atlas.face_at(node)) {
            (Some(index), _) => {
                let cavity = self.nodes.cavity(node).map_or(0.0, |cavity| cavity.volume);
                Reading { head: self.nodes.heads[index], discharge: 0.0, cavity }
            }
            (None, Some(face)) => self.row.reading(face),
            (None, None) => Reading { head: self.atlas.steady.heads[node], ..Reading::default() },
        }
    }

    fn read_pipe(&self, index: usize, x: f64) -> Reading {
        let pipe = &self.atlas.system.pipes[index];
        let (sides, share) = match &self.atlas.laid[index] {
            Some(laid) => {
                let (cell, share) = laid.spacing.locate(x);
                let side = |face: usize| {
                    let reading = self.row.reading(laid.face(face));
                    let node = [(0, pipe.from), (laid.spacing.cells(), pipe.to)]
                        .into_iter()
                        .find(|end| end.0 == face);
                    let cavity = node
                        .and_then(|end| self.nodes.cavity(end.1))
                        .map_or(reading.cavity, |cavity| cavity.volume);
                    Reading {
                        head: reading.head,
                        discharge: laid.sign() * reading.discharge,
                        cavity,
                    }
                };
                ([side(cell), side(cell + 1)], share)
            }
            None => {
                let discharge = |share| {
                    self.nodes.short_pipe(index).map_or(0.0, |short| short.discharge_at(share))
                };
                let side =
                    |node, share| Reading { discharge: discharge(share), ..self.read_node(node) };
                ([side(pipe.from, 0.0), side(pipe.to, 1.0)], x / pipe.conduit.length())
            }
        };
        Reading {
            head: sides[0].head + share * (sides[1].head - sides[0].head),
            discharge: sides[0].discharge + share * (sides[1].discharge - sides[0].discharge),
            cavity: sides[usize::from(share > 0.5)].cavity,
        }
    }

    /// The share of a reading at `place` that comes from faces within a strand, and the time that a
    /// wave takes to cross the cell there.
    pub fn inner_faces(&self, place: Place) -> Option<(f64, f64)> {
        let Atlas { system, laid, node_faces, .. } = &self.atlas;
        let (index, x) = match self.atlas.node_of(place) {
            Ok(node) if self.nodes.head_index(node).is_some() => return None,
            Ok(node) => {
                let (pipe, face) = node_faces[node]?;
                (pipe, laid[pipe].as_ref()?.spacing.face(face))
            }
            Err(within) => within,
        };
        let (pipe, spacing) = (&system.pipes[index], &laid[index].as_ref()?.spacing);
        let (cell, along) = spacing.locate(x);
        let inner = |outermost: bool, node| !outermost || self.nodes.head_index(node).is_none();
        let share = f64::from(inner(cell == 0, pipe.from)) * (1.0 - along)
            + f64::from(inner(cell + 1 == spacing.cells(), pipe.to)) * along;
        Some((share, spacing.cell_length(cell) / pipe.conduit.wave_speed_at(x, &system.fluid)))
    }

    /// ∫ Q dx over a stretch of a pipe whose cells are watched, m⁴/s.
    pub fn momentum(&self, pipe: usize, start: f64, end: f64) -> f64 {
        let Some(laid) = &self.atlas.laid[pipe] else {
            return (end - start) * self.read_pipe(pipe, (start + end) / 2.0).discharge;
        };
        let cells = laid.spacing.locate(start).0..=laid.spacing.locate(end).0;
        let within =
            |cell: usize| laid.spacing.face(cell + 1).min(end) - laid.spacing.face(cell).max(start);
        laid.sign()
            * cells.map(|cell| within(cell) * self.row.state(laid.slot(cell)).1).sum::<f64>()
    }
}

impl Snapshot for State<'_> {
    fn time(&self) -> f64 {
        self.time
    }

    fn find(&self, index: usize, x: f64) -> Spot {
        let Atlas { system, steady, laid, cavitation, .. } = &self.atlas;
        let Some(laid) = &laid[index] else { return Spot(Within::ShortPipe { pipe: index, x }) };
        let (pipe, (cell, share)) = (&system.pipes[index], laid.spacing.locate(x));
        // A cell's mean can dip below vapour until the wave reaches a face.
        let vapour = pipe.conduit.axis.elevation(x) + system.fluid.vapour_head();
        let floor = vapour.min(steady.heads[pipe.from]).min(steady.heads[pipe.to]);
        Spot(Within::Cell {
            piezometer: self.row.piezometer(laid.slot(cell), 0.5 + laid.sign() * (share - 0.5)),
            floor: if *cavitation { floor } else { f64::NEG_INFINITY },
        })
    }

    fn head(&self, spot: &Spot) -> f64 {
        match spot.0 {
            Within::ShortPipe { pipe, x } => self.read_pipe(pipe, x).head,
            Within::Cell { ref piezometer, floor } => {
                let head = self.row.head(piezometer);
                if head < floor { floor } else { head }
            }
        }
    }
}
