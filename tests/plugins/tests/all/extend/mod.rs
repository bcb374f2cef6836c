//! Each seam, implemented from outside with public items alone.

mod network_reader;
mod result_writer;
