//! The integration tests. They are one binary, so that they are linked once.

mod daemon;
mod strategies;
mod support;
mod verify;
mod workbench;
