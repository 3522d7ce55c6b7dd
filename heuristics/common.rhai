// What the shipped heuristics share. This file is only imported: it scores nothing itself.

/// Whether learning from the candidate means tracking a loop counter.
fn has_counter(candidate) {
    for variable in candidate.variables {
        if variable.is_loop_counter {
            return true;
        }
    }
    false
}

/// Cheap domains come first. But values would unroll a loop counter, which any other domain beats,
/// except in the library, whose loops mostly walk short constants.
fn domain_rank(candidate, context) {
    if context.domains == 1 {
        return 0;
    }
    switch candidate.domain {
        "value" => if has_counter(candidate) && !candidate.condition.in_library { 3 } else { 0 },
        "predicate" => 2,
        _ => 1,
    }
}

/// What a variable costs. The paper multiplies by 2, 4 and 16; adding logarithms can't overflow.
fn bits(variable) {
    switch variable.domain_type {
        "boolean" => 1,
        "enumeration" => 2,
        _ => 4,
    }
}
