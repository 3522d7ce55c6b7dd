//! The integration tests. They are one binary, so that they are linked once.

mod bench;
mod daemon;
mod frontend;
mod programs;
mod rers;
mod strategies;
mod support;
mod verify;
mod workbench;
