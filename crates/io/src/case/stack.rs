//! All of a case's layers merged, the imported network among them.

use std::path::PathBuf;
use std::sync::Arc;

use kinepipe_plugin::Parameters;

use super::Case;
use crate::field::{Context, Field, Origins, Read};
use crate::import::{Import, Layer, NetworkFile, NetworkReader, TrialState};
use crate::layer::{Map, Role, Value};
use crate::{InputError, toml_key};

/// How many keys that unset nothing are warned of.
const NAMED_MARKS: usize = 8;

/// The file that a case builds on, and what reads it.
#[derive(Clone)]
pub(super) struct Network {
    file: NetworkFile,
    pub reader: Arc<dyn NetworkReader>,
}

/// One tree, and what it came from.
pub(crate) struct Stack {
    pub tree: Map,
    pub origins: Origins,
    pub warnings: Vec<String>,
    pub network: Option<PathBuf>,
}

impl Case {
    pub(super) fn origins(&self) -> Origins {
        Origins { sources: self.sources.clone(), network: None }
    }

    /// Reads the file that the case names as its network, and chooses its reader.
    pub(super) fn open_network(&self, readers: &[Arc<dyn NetworkReader>]) -> Read<Option<Network>> {
        let upper = self.merged_keys(&["network", "import"]);
        let context = Context::new(self, self.origins());
        let top = Field::top(&context, &upper);
        let import = top.get("import");
        let Some(network) = top.get("network") else {
            let unused = |import: Field| import.key_error("there is no network to import");
            let remedy = "add network = \"FILE.inp\" above the first table";
            return import.map_or(Ok(None), |import| Err(unused(import).with_remedy(remedy)));
        };
        let file = NetworkFile::open_as(self.sources.len(), self.locate(network.text()?))
            .map_err(|error| if self.bare { error } else { network.adopt(error) })?;
        let named: Vec<_> = readers.iter().map(|reader| (reader.name(), reader)).collect();
        let reader = match import.as_ref().and_then(|import| import.get("reader")) {
            Some(name) => name.choice(&named)?,
            None => readers.iter().rfind(|reader| reader.recognises(&file)).ok_or_else(|| {
                let names: Vec<_> = named.iter().map(|(name, _)| format!("`{name}`")).collect();
                let remedy =
                    format!("check it, or set `reader` in [import] to {}", names.join(" or "));
                network.error("this is no kind of network that is known").with_remedy(remedy)
            })?,
        };
        Ok(Some(Network { file, reader: reader.clone() }))
    }

    /// Merges every layer. `solve` gives the steady state of each draft that the reader tries.
    pub(super) fn stack(&self, solve: &dyn Fn(Stack) -> Read<TrialState>) -> Read<Stack> {
        let Some(Network { file, reader }) = &self.network else {
            return self.over(Map::default(), Vec::new());
        };
        let upper = self.merged_keys(&["import", "node", "pipe", "device"]);
        let context = Context::new(self, self.origins());
        let case = Field::top(&context, &upper);
        if self.format() < reader.first_format() {
            let (name, first) = (reader.name(), reader.first_format());
            let error = InputError::new(format!("the reader `{name}` needs format {first}"));
            return Err(error
                .in_file(self.name())
                .with_key("format")
                .with_remedy(format!("write format = {first}")));
        }
        let table = case.get("import");
        let runoff = table.as_ref().and_then(|table| table.get("runoff"));
        let mut import = Import {
            runoff: runoff.map(|name| name.text().map(|name| self.locate(name))).transpose()?,
            options: import_options(&case, &**reader)?,
            case,
            warnings: context.take_warnings(),
            solve: &|draft: Layer| solve(self.over(draft.map, Vec::new())?),
        };
        import.warnings.extend(code_page_note(file.name(), file.guessed));
        let layer = reader.read(file, &mut import)?;
        if let Some(field) = runoff.filter(|_| import.runoff.is_some()) {
            return Err(field
                .key_error("this kind of network has no runoff")
                .with_remedy("take the key out"));
        }
        self.over(layer.map, import.warnings)
    }

    /// Lays the case over the network's `tree`.
    fn over(&self, mut tree: Map, mut warnings: Vec<String>) -> Read<Stack> {
        let (mut origins, file) = (self.origins(), self.network.as_ref().map(|it| &it.file));
        origins.network = file.map(|file| file.source.id);
        origins.sources.extend(file.map(|file| file.source.clone()));
        if let Some(entry) = tree.repeated() {
            let error = origins.error(entry.key_span, format!("`{}` is given twice", entry.key));
            return Err(error.with_remedy("rename one of the two, or take it out"));
        }
        for layer in self.layers() {
            tree.overlay(layer.clone(), Role::Case);
        }
        warnings.splice(..0, code_page_note(self.name(), self.guessed));
        let unused = tree.remove_unset().into_iter().take(NAMED_MARKS);
        let message = "no earlier layer sets this key, so there is nothing to unset";
        warnings.extend(unused.map(|span| origins.error(span, message).brief()));
        Ok(Stack { tree, origins, warnings, network: file.map(|file| file.path.clone()) })
    }

    /// An error that quotes the key at `path`, or the nearest table above it that the case has.
    ///
    /// It merges the layers again, so that a study need not keep them while it runs.
    pub(crate) fn blame(&self, path: &[&str], message: &str) -> InputError {
        let mut error = InputError::new(message).in_file(self.name());
        if let Ok(Stack { tree, origins, .. }) = self.stack(&|_| Ok(TrialState::default())) {
            let mut table = &tree;
            for (depth, key) in path.iter().enumerate() {
                let Some(entry) = table.entry(key) else { break };
                if let Value::Map(inner) = &entry.item.value {
                    table = inner;
                    if depth > 0 || *key == "run" {
                        error = origins.error(entry.key_span, message);
                    }
                } else {
                    error = origins.error(entry.item.span, message);
                    break;
                }
            }
        }
        let key = path.iter().map(|part| toml_key(part)).collect::<Vec<_>>().join(".");
        if path.is_empty() { error } else { error.with_key(key) }
    }

    /// Whether the case is a network with no case file.
    pub(crate) fn is_bare(&self) -> bool {
        self.bare
    }
}

fn code_page_note(name: &str, guessed: Option<&str>) -> Option<String> {
    let code_page = guessed?;
    Some(format!(
        "{name}: not UTF-8, so read as {code_page}; if names look wrong, save it as UTF-8"
    ))
}

fn import_options(top: &Field, reader: &dyn NetworkReader) -> Read<Parameters> {
    let declared = Arc::new(reader.options());
    let mut given = Vec::new();
    if let Some(table) = top.get("import") {
        table.allow(
            declared.iter().map(|parameter| parameter.name.as_str()).chain(["reader", "runoff"]),
        )?;
        given = table.arguments(&declared, 0.0)?;
        if let Some(start) = table.get("start_time")
            && let Value::Number(number @ 0.1..60.0) = *start.value()
        {
            start.warn(|| format!("a bare number is in seconds; for hours write \"{number} h\""));
        }
    }
    Parameters::bind(&declared, given).map_err(|error| top.refusal(&error))
}
