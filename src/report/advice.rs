//! What to try after an UNKNOWN.

use super::Report;

/// Each piece of advice, after the words that call for it in a reason.
const ADVICE: [(&[&str], &str); 8] = [
    (
        &["internal error", "` failed:", "was rejected"],
        "this is a fault of slicecheck or of a domain plugin; leave the domain out of the \
         configuration, and report it with the program",
    ),
    (
        &["not supported", "not modelled", "approximation"],
        "give a simple definition of what is not modelled with --stub FILE, or start below it with \
         --entry FUNCTION",
    ),
    (
        &["invalid access"],
        "look for a memory error at that place, for example with gcc -fsanitize=address; \
         slicecheck reports no execution that has one",
    ),
    (
        &["can't express", "no strategy applies"],
        "add domains or strategies to the configuration (`default` has them all), or state the \
         missing fact with __VERIFIER_assume",
    ),
    (
        &["time limit", "solver", "too long"],
        "allow more time with --timeout or more cores with --jobs, try another --heuristic, or \
         verify one function at a time with --entry",
    ),
    (
        &["memory limit", "too much memory"],
        "allow more memory with --memory MB, or use fewer --jobs",
    ),
    (&["could not start a thread"], "raise the process's limit on address space (ulimit -v)"),
    (&["not examined"], "set `all_targets: true` in the configuration to go on after a failure"),
];

/// The advice for the reasons in a report, each piece once.
pub(super) fn advice(report: &Report) -> Vec<&'static str> {
    let reasons = report.targets.iter().map(|target| &target.reason).chain([&report.reason]);
    let applies = |reason: &String| {
        ADVICE.iter().position(|(signs, _)| signs.iter().any(|sign| reason.contains(sign)))
    };
    let pieces: std::collections::BTreeSet<usize> = reasons.flatten().filter_map(applies).collect();
    pieces.into_iter().map(|index| ADVICE[index].1).collect()
}
