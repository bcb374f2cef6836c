use std::sync::Arc;

use kinepipe_control::Controls;
use kinepipe_kinetic_scheme::Remark;
use kinepipe_kinetic_scheme::mixed::MixedScheme;
use kinepipe_model::Conduit;
use kinepipe_plugin::{DeviceType, Fluid, Kind, Parameters, Table, Value};

use crate::{Bend, Error, Subject};

/// What is simulated. Nodes, pipes and devices refer to each other by index.
///
/// The solver takes indices as valid, and lengths, areas and wave speeds as positive and finite.
#[derive(Debug, Clone, Default)]
pub struct System {
    /// The liquid.
    pub fluid: Fluid,
    /// Where pipes and devices meet.
    pub nodes: Vec<Node>,
    /// The pipes.
    pub pipes: Vec<Pipe>,
    /// What advances those that may run part full.
    pub mixed_scheme: Option<Arc<dyn MixedScheme>>,
    /// The devices.
    pub devices: Vec<PlacedDevice>,
    /// The triggers and controllers, and the parameters that they drive.
    pub controls: Controls,
    /// What the controls read, in the order that they count their readings.
    pub watched: Vec<Gauge>,
    /// The fittings whose thrust is read.
    pub bends: Vec<Bend>,
}

impl System {
    pub(crate) fn subject(&self, place: Place) -> Subject {
        match place {
            Place::Node(node) => Subject::Node(self.nodes[node].id.clone()),
            Place::Pipe(pipe, _) => Subject::Pipe(self.pipes[pipe].id.clone()),
            Place::Device(device) => Subject::Device(self.devices[device].id.clone()),
        }
    }

    /// A scheme's refusal, as an error that names the pipe.
    pub(crate) fn blame(&self, remark: Remark) -> Error {
        let error = Error::new(self.subject(Place::Pipe(remark.pipe, 0.0)), remark.message);
        Error { time: Some(remark.time).filter(|&time| time > 0.0), ..error }
    }

    /// For each node, the pipes that touch it, each with that end: 0 for `from`, 1 for `to`.
    pub(crate) fn pipe_ends(&self) -> Vec<Vec<(usize, usize)>> {
        let mut ends = vec![Vec::new(); self.nodes.len()];
        for (index, pipe) in self.pipes.iter().enumerate() {
            ends[pipe.from].push((index, 0));
            ends[pipe.to].push((index, 1));
        }
        ends
    }

    /// The elevation of a place, m.
    pub fn elevation(&self, place: Place) -> f64 {
        match place {
            Place::Node(node) => self.nodes[node].elevation,
            Place::Pipe(pipe, x) => self.pipes[pipe].conduit.axis.elevation(x),
            Place::Device(device) => self.nodes[self.devices[device].from].elevation,
        }
    }

    /// Head less elevation and, in a pipe, less the velocity head of `discharge`.
    pub(crate) fn pressure_head(&self, place: Place, head: f64, discharge: f64) -> f64 {
        let velocity = match place {
            Place::Pipe(pipe, x) => discharge / self.pipes[pipe].conduit.section.at(x).area,
            _ => 0.0,
        };
        head - self.elevation(place) - velocity * velocity / (2.0 * self.fluid.gravity)
    }
}

/// A place where pipes and devices share one total head.
#[derive(Debug, Clone)]
pub struct Node {
    /// Its name.
    pub id: String,
    /// Its elevation, m.
    pub elevation: f64,
}

/// A conduit between two nodes.
#[derive(Debug, Clone)]
pub struct Pipe {
    /// Its name.
    pub id: String,
    /// The node at x = 0.
    pub from: usize,
    /// The node at its other end.
    pub to: usize,
    /// What it is made of.
    pub conduit: Conduit,
}

impl Pipe {
    /// Its `from` and its `to`.
    pub fn nodes(&self) -> [usize; 2] {
        [self.from, self.to]
    }
}

/// A device at one node or between two.
#[derive(Debug, Clone)]
pub struct PlacedDevice {
    /// Its name.
    pub id: String,
    /// The node that a positive discharge leaves.
    pub from: usize,
    /// The node that a positive discharge enters, if there are two.
    pub to: Option<usize>,
    /// Its type.
    pub kind: Arc<DeviceType>,
    /// Its parameters.
    pub parameters: Parameters,
    /// For each signal, the index of its parameter and what it reads.
    pub signals: Vec<(usize, Gauge)>,
}

impl PlacedDevice {
    /// Its one or two nodes.
    pub fn nodes(&self) -> impl Iterator<Item = usize> + Clone + use<> {
        std::iter::once(self.from).chain(self.to)
    }

    /// Its schedules that vary, each with the index of its parameter. A driven one has its outline.
    pub fn schedules(&self) -> impl Iterator<Item = (usize, &Table)> {
        self.parameters.iter().enumerate().filter_map(|(index, (parameter, value))| match value {
            Some(Value::Table(table))
                if parameter.kind == Kind::Schedule && !table.is_constant() =>
            {
                Some((index, table))
            }
            _ => None,
        })
    }
}

/// A place in a [`System`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Place {
    /// A node.
    Node(usize),
    /// A pipe, and the distance along it in metres.
    Pipe(usize, f64),
    /// A device. Its head is that of its `from` node.
    Device(usize),
}

/// Something that can be read at every step, for a probe or a signal.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Gauge {
    /// Total head, m.
    Head(Place),
    /// Head less elevation and, in a pipe, less velocity head, m.
    PressureHead(Place),
    /// Discharge in a pipe or through a device, m³/s; zero at a node.
    Discharge(Place),
    /// The vapour at a node, or at the face nearest to a place in a pipe, m³.
    CavityVolume(Place),
    /// A device, and the index of one of its outputs.
    Output(usize, usize),
    /// The unbalanced axial force on a straight run of a pipe, between two distances along it, N.
    ///
    /// It is minus the rate of change of the water's momentum, so positive towards the pipe's `to`.
    Force(usize, f64, f64),
    /// The same, times the cosine between the run and an axis, N.
    ForceComponent(usize, f64, f64, f64),
    /// The thrust on one of [`System::bends`] along the axis 0, 1 or 2, or else its size, N.
    Thrust(usize, Option<usize>),
    /// The piezometric level in a pipe of mixed flow, at a distance along it, m.
    Level(usize, f64),
    /// The depth across such a pipe, m.
    Depth(usize, f64),
    /// The gauge pressure head of the air in such a pipe, m.
    AirPressureHead(usize, f64),
}
