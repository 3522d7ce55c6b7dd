//! A verifier for C programs: CEGAR with refinement selection.
//!
//! This library is the `slicecheck` command, and has no other interface. Programs use the command's
//! JSON output, and abstract domains are written against the crate `slicecheck-sdk`.

mod bench;
mod cli;
mod config;
mod daemon;
mod engine;
mod frontend;
mod heuristic;
mod input;
mod pipeline;
mod plugin;
mod program;
mod proof;
mod report;
mod rers;
mod speed;
mod task;

pub use cli::main;
#[doc(hidden)]
pub use speed::count_eca_steps;
