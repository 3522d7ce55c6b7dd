// The longest prefix: the reason that lies closest to the target.

import "common" as common;

fn score(candidate, context) {
    [common::domain_rank(candidate, context), -candidate.length]
}
