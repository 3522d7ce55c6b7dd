//! What slicecheck shares with its abstract domains: the IR, its one concrete semantics, the
//! facts known about a program, and the interface that a domain implements.

pub mod abi;
pub mod domain;
pub mod facts;
pub mod ir;
pub mod list;
pub mod machine;
pub mod semantics;
