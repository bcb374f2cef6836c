//! The depths, flows and settings that an earlier run of SWMM saved for this one to start from.

use std::io;

use kinepipe_input::InputError;

use crate::model::{LinkKind, Model, NodeKind};
use crate::runoff::Binary;
use crate::sections::{Section, Sections};
use crate::{FOOT, Read};

/// The file that the model starts from.
pub(crate) fn file<'a>(sections: &Sections<'a>) -> Option<&'a str> {
    let mut lines = sections.of(Section::Files).iter();
    lines.rfind(|line| line.is(0, "USE") && line.is(1, "HOTSTART"))?.words.get(2).copied()
}

pub(crate) fn apply(model: &mut Model) -> Read<()> {
    let Some(name) = file(&model.sections) else { return Ok(()) };
    let opened = Binary::open(&model.file.beside(name));
    let outcome = opened.and_then(|(mut file, size)| {
        read(model, &mut file, size).map_err(|cause| InputError::new(cause.to_string()))
    });
    outcome.map_err(|cause| {
        let remedy = "have SWMM 5.1 or later save the hot start file there, or take this line out to start dry";
        model.tables.unreadable(name, &cause).with_remedy(remedy)
    })
}

fn read(model: &mut Model, file: &mut Binary, size: u64) -> io::Result<()> {
    let has_residence_times = match &file.bytes()? {
        b"SWMM5-HOTSTART3" => false,
        b"SWMM5-HOTSTART4" => true,
        _ => return Err(io::Error::other("it is no hot start file of SWMM 5.1 or later")),
    };
    file.skip(2)?;
    let (nodes, links, pollutants) = (file.count()?, file.count()?, file.count()?);
    let extra = |kind| u64::from(has_residence_times && kind == NodeKind::Storage);
    let is_this_models = [nodes, links] == [model.nodes.len() as u64, model.links.len() as u64];
    // The hydrology's state comes first, and the hydraulics' ends the file.
    let before = is_this_models.then(|| {
        let extras: u64 = model.nodes.iter().map(|node| extra(node.kind)).sum();
        (size.saturating_sub(35) / 4)
            .checked_sub(nodes * (2 + pollutants) + extras + links * (3 + pollutants))
    });
    file.skip(before.flatten().ok_or(io::Error::other("it was saved from another model"))?)?;
    // SWMM numbers nodes and links as the file lists them.
    let mut nodes: Vec<_> = model.nodes.iter_mut().collect();
    nodes.sort_by_key(|node| node.id.as_ptr());
    for node in nodes {
        let most = if model.options.ponds && node.ponded_area > 0.0 {
            f64::MAX
        } else {
            node.full_depth + node.surcharge_depth
        };
        node.initial_depth = (file.single()? * FOOT).clamp(0.0, most);
        file.skip(1 + extra(node.kind) + pollutants)?;
    }
    let mut links: Vec<_> = model.links.iter_mut().collect();
    links.sort_by_key(|link| link.id.as_ptr());
    for link in links {
        link.state = Some([file.single()? * FOOT.powi(3), file.single()? * FOOT]);
        link.setting =
            file.single()?.clamp(0.0, if link.kind == LinkKind::Pump { f64::MAX } else { 1.0 });
        file.skip(pollutants)?;
    }
    Ok(())
}
