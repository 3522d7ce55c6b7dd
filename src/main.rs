//! The `slicecheck` command.

fn main() {}
