// The paper's heuristic: prefer the variables that are cheapest to track, judged by their use.

import "common" as common;

fn score(candidate, context) {
    let has_counter = false;
    // The paper multiplies by 2, 4 and 16. Adding the logarithms can't overflow.
    let bits = 0;
    for variable in candidate.variables {
        switch variable.domain_type {
            "boolean" => bits += 1,
            "enumeration" => bits += 2,
            "loop_counter" => { bits += 4; has_counter = true; }
            _ => bits += 4,
        }
    }
    // Of equally cheap reasons, the one closest to the target tends to rule out most paths.
    [common::domain_rank(candidate, context), has_counter, bits, -candidate.length]
}
