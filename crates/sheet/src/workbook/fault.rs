//! Why a workbook cannot be read.

use kinepipe_input::error::clipped;
use kinepipe_input::{InputError, limits};

#[derive(Debug, thiserror::Error)]
pub(super) enum Fault {
    #[error("the workbook cannot be read: {}", clipped(.0))]
    Damaged(String),
    #[error("the workbook is protected by a password")]
    Password,
    #[error("this is not a workbook of a kind that can be read")]
    OtherKind,
    #[error("the workbook unpacks to more than the limit of {} MiB", limits::UNPACKED_BYTES >> 20)]
    Unpacks,
    #[error("the workbook has too many styles")]
    Styles,
    #[error("the workbook is over the limit of {0} {1}")]
    Over(usize, &'static str),
}

impl Fault {
    pub fn in_file(self, file: &str) -> InputError {
        InputError::new(self.to_string()).in_file(file).with_remedy(match self {
            Self::Damaged(_) => "open it in a spreadsheet and save it again, or save it as CSV",
            Self::Password => "save a copy without one",
            Self::OtherKind => "save it as .xlsx, .xls, .ods or CSV",
            Self::Unpacks | Self::Styles | Self::Over(..) => {
                "copy the columns that you need into a new workbook"
            }
        })
    }
}

macro_rules! damage {
    ($($error:ty),*) => {$(
        impl From<$error> for Fault {
            fn from(error: $error) -> Self {
                Self::Damaged(error.to_string())
            }
        }
    )*};
}

damage!(
    std::io::Error,
    zip::result::ZipError,
    quick_xml::Error,
    quick_xml::events::attributes::AttrError,
    calamine::XlsxError
);

impl From<calamine::XlsError> for Fault {
    fn from(error: calamine::XlsError) -> Self {
        match error {
            calamine::XlsError::Password => Self::Password,
            calamine::XlsError::CellLimitExceeded { max, .. } => Self::Over(max, "cells"),
            other => Self::Damaged(other.to_string()),
        }
    }
}
