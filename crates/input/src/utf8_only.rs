//! Stands in for `encodings.rs` in a build without the feature `full`.

use std::borrow::Cow;

use crate::InputError;

/// `text` as it is.
pub fn composed(text: Cow<'_, str>) -> Cow<'_, str> {
    text
}

pub(crate) fn transcode(bytes: Vec<u8>) -> Result<(String, Option<&'static str>), InputError> {
    let remedy = "save it as UTF-8, or turn on the feature `full` of kinepipe-testkit";
    let refusal = |_| InputError::new("the file is not in UTF-8").with_remedy(remedy);
    Ok((String::from_utf8(bytes).map_err(refusal)?, None))
}
