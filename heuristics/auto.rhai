// The default: `eca` on programs of that shape, and `fewest-globals` on all others.

import "eca" as eca;
import "fewest-globals" as fewest_globals;

fn score(candidate, context) {
    if context.program.is_eca {
        note("the program is ECA-shaped, so `auto` uses the heuristic `eca`");
        eca::score(candidate, context)
    } else {
        fewest_globals::score(candidate, context)
    }
}
