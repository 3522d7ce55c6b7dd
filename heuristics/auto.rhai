// The default: `eca` on programs of that shape, and `domain-types` on all others.

import "domain-types" as domain_types;
import "eca" as eca;

fn score(candidate, context) {
    if context.program.is_eca {
        note("the program is ECA-shaped, so `auto` uses the heuristic `eca`");
        eca::score(candidate, context)
    } else {
        domain_types::score(candidate, context)
    }
}
