//! A verifier for C programs: CEGAR with refinement selection.

pub mod bench;
pub mod cli;
pub mod config;
pub mod daemon;
pub mod engine;
pub mod frontend;
pub mod heuristic;
pub mod input;
pub mod pipeline;
pub mod plugin;
pub mod program;
pub mod proof;
pub mod report;
pub mod rers;
pub mod task;
