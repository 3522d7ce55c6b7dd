//! A verifier for C programs: CEGAR with refinement selection.

pub mod engine;
pub mod frontend;
pub mod input;
pub mod plugin;
pub mod program;
