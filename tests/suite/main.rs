//! The integration tests. They are one binary, so that they are linked once.

mod strategies;
mod daemon;
mod support;
mod verify;
mod workbench;
