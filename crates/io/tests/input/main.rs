//! From bytes to a study, through the crate's public calls.

mod building;
mod encodings;
mod forces;
mod layers;
mod limits;
mod manual;
mod mutations;
mod refusals;
mod sheets;
mod support;
mod surveys;
mod sweeps;
mod trade;
mod units;
mod workbooks;
