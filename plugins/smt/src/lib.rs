//! The symbolic semantics of the IR, decided by Z3.
