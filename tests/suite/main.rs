//! The integration tests. They are one binary, so that they are linked once.

mod daemon;
mod frontend;
mod programs;
mod rers;
mod strategies;
mod bench;
mod support;
mod verify;
mod workbench;
