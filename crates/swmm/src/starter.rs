//! The starter case for a model: its own run, and the usual additions as comments.

use std::path::Path;

use kinepipe_io::import::NetworkFile;
use kinepipe_io::{toml_key as key, toml_string as quoted};

use crate::Read;
use crate::model::{Link, LinkKind, Model};
use crate::sections::Section;

/// A commented case over the SWMM model in `file`.
///
/// `reference` is the model's path as seen from the folder in which the case will be saved.
pub fn starter(file: &NetworkFile, reference: &str) -> Read<String> {
    let model = Model::read(file)?;
    let mut case = format!(
        r#"# The model's nodes and links keep their ids. What stands at node N is called manhole-N, outfall-N
# or inflow-N. To use a setting below, take away its leading #.
format = 2
network = {}
"#,
        quoted(reference)
    );
    let rains =
        [Section::Subcatchments, Section::Rdii].iter().any(|&it| !model.sections.of(it).is_empty());
    if rains {
        let results = Path::new(reference).with_extension("out");
        case += "\n## The runoff is SWMM's. Run the model there first, with NODES ALL under [REPORT].\n";
        case += &format!("[import]\nrunoff = {}\n", quoted(&results.to_string_lossy()));
    }
    case += r#"
## SWMM has no wave speeds, and a surge in a full pipe is in proportion to them. They are 1200 m/s
## until set: about 1000 m/s for concrete and iron, and 250 to 450 m/s for plastic.
# [defaults.pipe]
# wave_speed = "1000 m/s"

## Let water trap the air above it.
# [run]
# air = "trapped"
"#;
    let start = (model.options.duration / 2.0).round();
    let stops = format!("[[{start}, 1], [{}, 0]]", start + 10.0);
    for (kind, purpose, table, setting) in [
        (LinkKind::Orifice, "A gate shuts", "device", "opening"),
        (LinkKind::Pump, "A pump stops", "device", "speed"),
        (LinkKind::Conduit, "A conduit is shut off at its end", "pipe", "opening"),
    ] {
        let fits = |link: &&Link| link.kind == kind && link.is_pipe() == (table == "pipe");
        if let Some(link) = model.links.iter().rfind(fits) {
            case += &format!("\n## {purpose} within 10 s, half way through the run.\n");
            case += &format!("# [{table}.{}]\n# {setting} = {stops}\n", key(link.id));
        }
    }
    Ok(case)
}
