/* The example domain, with formulas for its states. With UNSOUND it overlooks arithmetic. */
#define slicecheck_domain_zero plain_zero
#include "zero.c"
#undef slicecheck_domain_zero

static const ScFormula *describe(void *domain, ScStateId state) {
  static ScExpr exprs[3 * MAX_TRACKED];
  static ScExprId conjuncts[MAX_TRACKED];
  static ScFormula formula;
  const Zero *self = domain;
  formula = (ScFormula){.exprs.items = exprs, .conjuncts.items = conjuncts};
  for (int i = 0; i < self->tracked_count; i++) {
    Sign sign = state >> 2 * i & 3;
    if (sign == EITHER) continue;
    ScType type = self->program->variables.items[self->tracked[i]].ty, truth = {ScKind_Unsigned, 1};
    ScExprId at = formula.exprs.length;
    ScBinaryOp op = sign == ZERO ? ScBinaryOp_Eq : ScBinaryOp_Ne;
    exprs[at] = (ScExpr){{.tag = ScExprKind_Variable, .variable = self->tracked[i]}, type};
    exprs[at + 1] = (ScExpr){{.tag = ScExprKind_Constant}, type};
    exprs[at + 2] = (ScExpr){{.tag = ScExprKind_Binary, .binary = {op, at, at + 1}}, truth};
    formula.exprs.length += 3;
    conjuncts[formula.conjuncts.length++] = at + 2;
  }
  return &formula;
}

#ifdef UNSOUND
static ScStateId careless_post(void *domain, ScStateId state, const ScEdgeId *edges, size_t count) {
  const Zero *self = domain;
  ScEdgeId noticed[count];
  size_t length = 0;
  for (size_t i = 0; i < count; i++) {
    const ScOp *op = &self->program->edges.items[edges[i]].op;
    if (op->tag != ScOp_Assign || kind_of(self, op->assign.value)->tag != ScExprKind_Binary)
      noticed[length++] = edges[i];
  }
  return post(domain, state, noticed, length);
}
#endif

const ScDomainTable *slicecheck_domain_zero(void) {
  static ScDomainTable table;
  table = *plain_zero();
  table.describe = describe;
#ifdef UNSOUND
  table.post = careless_post;
#endif
  return &table;
}
