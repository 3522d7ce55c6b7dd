//! The integration tests. They are one binary, so that they are linked once.

mod support;
mod verify;
