//! The value domain.
