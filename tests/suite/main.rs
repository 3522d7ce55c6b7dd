//! The integration tests. They are one binary, so that they are linked once.

mod bench;
mod daemon;
mod evidence;
mod frontend;
mod fuzzing;
mod plugins;
mod programs;
mod refinement;
mod rers;
mod strategies;
mod support;
mod tooling;
mod verify;
mod workbench;
