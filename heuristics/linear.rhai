// Avoid non-linear arithmetic, which solvers are slow at. Otherwise as `domain-types`.

import "domain-types" as domain_types;

fn score(candidate, context) {
    [candidate.is_nonlinear, domain_types::score(candidate, context)]
}
