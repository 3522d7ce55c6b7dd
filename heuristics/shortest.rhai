// The shortest prefix: the first reason why the path is infeasible.

import "common" as common;

fn score(candidate, context) {
    [common::domain_rank(candidate, context), candidate.length]
}
