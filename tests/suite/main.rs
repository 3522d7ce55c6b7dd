//! The integration tests. They are one binary, so that they are linked once.

mod strategies;
mod support;
mod verify;
