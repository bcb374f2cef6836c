//! A model's nodes and links, with what several sections need to know of them. All is in SI.

use std::cell::RefCell;

use kinepipe_input::limits;
use kinepipe_io::import::{Layer, NetworkFile};
use kinepipe_io::words::{Line, parse_number};

use crate::options::Options;
use crate::sections::{Section, Sections, within};
use crate::shapes::{self, Shape};
use crate::tables::{Named, Tables};
use crate::{Points, Read, hot_start, nodes};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum NodeKind {
    /// A divider too, which is one under the dynamic wave.
    Junction,
    Outfall,
    Storage,
}

pub(crate) struct Node<'a> {
    pub id: &'a str,
    pub line: Line<'a>,
    pub kind: NodeKind,
    pub invert: f64,
    pub full_depth: f64,
    pub initial_depth: f64,
    pub surcharge_depth: f64,
    pub ponded_area: f64,
    pub coordinates: Option<[f64; 2]>,
    /// The last link that meets it.
    pub link: Option<usize>,
    /// The floor of an outfall's link, if a flap or a fall parts the two.
    pub lip: Option<f64>,
}

impl Node<'_> {
    /// The id of the node at which its links end.
    pub fn end_id(&self) -> String {
        if self.lip.is_some() { format!("end-{}", self.id) } else { self.id.to_owned() }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum LinkKind {
    Conduit,
    Pump,
    Orifice,
    Weir,
    Outlet,
}

pub(crate) struct Link<'a> {
    pub id: &'a str,
    pub line: Line<'a>,
    pub kind: LinkKind,
    pub ends: [usize; 2],
    /// The elevations of a conduit's floor at its ends, or twice that of a crest.
    pub inverts: [f64; 2],
    pub shape: Option<Shape<'a>>,
    pub losses: Option<Line<'a>>,
    pub vertices: Points,
    /// A pump's speed or another link's opening at the start.
    pub setting: f64,
    /// The discharge and depth of a conduit that a hot start gives.
    pub state: Option<[f64; 2]>,
}

impl Link<'_> {
    /// Whether it is a conduit, and no dummy.
    pub fn is_pipe(&self) -> bool {
        self.kind == LinkKind::Conduit && self.shape.as_ref().is_some_and(|it| it.kind != "DUMMY")
    }
}

pub(crate) struct Model<'a> {
    pub file: &'a NetworkFile,
    pub sections: Sections<'a>,
    pub options: Options<'a>,
    pub tables: Tables<'a>,
    pub nodes: Vec<Node<'a>>,
    pub links: Vec<Link<'a>>,
    pub node_ids: Named<usize>,
    pub link_ids: Named<usize>,
    pub warnings: RefCell<Vec<String>>,
}

const NODES: [Section; 4] =
    [Section::Junctions, Section::Outfalls, Section::Storage, Section::Dividers];

const LINKS: [(Section, LinkKind, usize, &str); 5] = [
    (
        Section::Conduits,
        LinkKind::Conduit,
        7,
        "name, from, to, length, roughness, inlet offset, outlet offset",
    ),
    (Section::Pumps, LinkKind::Pump, 3, "name, from, to, curve"),
    (Section::Orifices, LinkKind::Orifice, 6, "name, from, to, type, offset, coefficient"),
    (Section::Weirs, LinkKind::Weir, 6, "name, from, to, type, crest height, coefficient"),
    (Section::Outlets, LinkKind::Outlet, 6, "name, from, to, offset, type, curve or coefficient"),
];

impl<'a> Model<'a> {
    pub fn read(file: &'a NetworkFile) -> Read<Self> {
        let sections = Sections::new(file)?;
        let elements = NODES.into_iter().chain(LINKS.map(|kind| kind.0));
        let count = elements.map(|section| sections.of(section).len()).sum();
        within(file, count, limits::NETWORK_ELEMENTS, "nodes and links")?;
        let options = Options::read(file, sections.of(Section::Options))?;
        let mut model = Self {
            tables: Tables::read(file, &sections, options.start)?,
            file,
            sections,
            options,
            nodes: Vec::new(),
            links: Vec::new(),
            node_ids: Named::new("node"),
            link_ids: Named::new("link"),
            warnings: RefCell::default(),
        };
        model.note_what_is_left_out()?;
        for section in NODES {
            for line in model.sections.of(section) {
                model.node_ids.add(line, 0, model.nodes.len())?;
                model.nodes.push(nodes::read(line, section, &model.options)?);
            }
        }
        for (section, kind, fields, form) in LINKS {
            for line in model.sections.of(section) {
                line.require(fields, form)?;
                model.link_ids.add(line, 0, model.links.len())?;
                model.links.push(model.link(line, kind)?);
            }
        }
        model.add_details()?;
        model.raise_rims();
        crate::outfalls::find_lips(&mut model)?;
        hot_start::apply(&mut model)?;
        Ok(model)
    }

    /// Tells the user once, however often it comes up.
    pub fn warn(&self, message: &str) {
        let mut warnings = self.warnings.borrow_mut();
        if !warnings.iter().any(|given| given == message) {
            warnings.push(message.into());
        }
    }

    /// A table for `link`, with its ends and its bends on the map.
    pub fn table_of(&self, link: &Link) -> Layer {
        let mut table = self.file.layer(link.line.text);
        let [from, to] = link.ends.map(|end| self.nodes[end].end_id());
        table.set("from", from).set("to", to);
        table.set_if(!link.vertices.is_empty(), "vertices", link.vertices.clone());
        table
    }

    /// A table for a device of this `kind` at `node`.
    pub fn device_at(&self, node: &Node, kind: &'static str) -> Layer {
        let mut table = self.file.layer(node.line.text);
        table.set("type", kind).set("node", node.id.to_owned());
        table
    }

    fn note_what_is_left_out(&self) -> Read<()> {
        if let Some(line) = self.sections.of(Section::InletUsage).first() {
            let remedy = "take the streets and their inlets out, and give the sewer its inflows";
            return Err(line.error(0, "street inlets are not modelled").with_remedy(remedy));
        }
        for line in self.sections.of(Section::Files) {
            if line.is(0, "USE") && line.is(1, "INFLOWS") && line.words.len() > 2 {
                let remedy = "give these inflows as time series under [INFLOWS]";
                return Err(line
                    .error(1, "a routing interface file is not read")
                    .with_remedy(remedy));
            }
        }
        if !self.options.is_dynamic {
            if let Some(line) = self.sections.of(Section::Dividers).first() {
                let remedy =
                    "set FLOW_ROUTING to DYNWAVE, under which it is a junction, and give it a weir";
                return Err(line.error(0, "a divider's rule is not modelled").with_remedy(remedy));
            }
            self.warn("the model is not routed by the dynamic wave in SWMM, so backwater and surcharge will differ here");
        }
        if !self.sections.of(Section::Events).is_empty() {
            self.warn("SWMM routes only the periods under [EVENTS]; here the whole run is routed");
        }
        let evaporates = |line: &Line| {
            let is_rate = !line.is(0, "DRY_ONLY") && !line.is(0, "RECOVERY");
            is_rate
                && (line.is(0, "TEMP")
                    || line.words[1..].iter().any(|word| parse_number(word) != Some(0.0)))
        };
        if self.sections.of(Section::Evaporation).iter().any(evaporates) {
            self.warn("evaporation from channels and storage is left out");
        }
        Ok(())
    }

    fn link(&self, line: &Line<'a>, kind: LinkKind) -> Read<Link<'a>> {
        let ends = [*self.node_ids.find(line, 1)?, *self.node_ids.find(line, 2)?];
        let floors = ends.map(|end| self.nodes[end].invert);
        let elevation = |index: usize, floor: f64| -> Read<f64> {
            let absolute = self.options.offsets_are_elevations;
            if absolute && line.is(index, "*") {
                return Ok(floor);
            }
            let offset = line.number(index, "the offset")? * self.options.length;
            Ok(floor.max(if absolute { offset } else { floor + offset }))
        };
        let inverts = match kind {
            LinkKind::Conduit => [elevation(5, floors[0])?, elevation(6, floors[1])?],
            LinkKind::Pump => floors,
            // SWMM raises a crest to the floor of the node beyond it.
            _ => {
                [elevation(if kind == LinkKind::Outlet { 3 } else { 4 }, floors[0])?.max(floors[1]);
                    2]
            }
        };
        let has_status = kind == LinkKind::Pump && line.words.len() > 4;
        let setting = if has_status {
            line.keyword(4, "a status", &[("OFF", 0.0), ("ON", 1.0)])?
        } else {
            1.0
        };
        let (id, line) = (line.words[0], line.clone());
        Ok(Link {
            id,
            line,
            kind,
            ends,
            inverts,
            shape: None,
            losses: None,
            vertices: Vec::new(),
            setting,
            state: None,
        })
    }

    fn add_details(&mut self) -> Read<()> {
        let transects =
            shapes::transects(self.sections.of(Section::Transects), self.options.length)?;
        for line in self.sections.of(Section::Shapes) {
            let link = *self.link_ids.find(line, 0)?;
            let is_conduit = self.links[link].kind == LinkKind::Conduit;
            let shape =
                shapes::read(line, is_conduit, self.options.length, &self.tables, &transects)?;
            self.links[link].shape = Some(shape);
        }
        for line in self.sections.of(Section::Losses) {
            line.require(4, "conduit, entry loss, exit loss, average loss")?;
            self.links[*self.link_ids.find(line, 0)?].losses = Some(line.clone());
        }
        // SWMM's solver does not read the map, so a slip there is no reason to refuse a model.
        let place = |line: &Line| {
            Some([parse_number(line.words.get(1)?)?, parse_number(line.words.get(2)?)?])
        };
        for line in self.sections.of(Section::Coordinates) {
            if let Some(&node) = self.node_ids.get(line.words[0]) {
                self.nodes[node].coordinates = place(line);
            }
        }
        for line in self.sections.of(Section::Vertices) {
            if let Some(&link) = self.link_ids.get(line.words[0]) {
                self.links[link].vertices.extend(place(line));
            }
        }
        for (index, link) in self.links.iter_mut().enumerate() {
            link.ends.iter().for_each(|&end| self.nodes[end].link = Some(index));
            match &link.shape {
                Some(shape) => link.inverts = link.inverts.map(|invert| invert + shape.sediment),
                None if matches!(link.kind, LinkKind::Pump | LinkKind::Outlet) => {}
                None => {
                    return Err(link
                        .line
                        .error(0, "this link has no section")
                        .with_remedy("add it under [XSECTIONS]"));
                }
            }
        }
        Ok(())
    }

    /// SWMM makes a junction at least as deep as the crown of each link that it has.
    fn raise_rims(&mut self) {
        for link in &self.links {
            let ends = match link.kind {
                LinkKind::Conduit => 2,
                LinkKind::Pump => 0,
                LinkKind::Orifice if link.line.is(3, "BOTTOM") => 0,
                _ => 1,
            };
            let height = link.shape.as_ref().map_or(0.0, |shape| shape.height);
            for (end, invert) in link.ends.into_iter().zip(link.inverts).take(ends) {
                let node = &mut self.nodes[end];
                if node.kind != NodeKind::Storage || node.surcharge_depth > 0.0 {
                    node.full_depth = node.full_depth.max(invert + height - node.invert);
                }
            }
        }
    }
}
