// An example domain in C: a tracked variable is zero, is not zero, or may be either.
//
// A state is small enough to be its own handle: two bits for each of up to 15 tracked variables.
// Calls forget everything, which is crude but sound.

#include <stdlib.h>
#include <string.h>

#include "slicecheck.h"

enum { MAX_TRACKED = 15, NONE = -1 };

typedef enum { EITHER, ZERO, NONZERO } Sign;

// What is known about a variable, and the step of the error path that made it known.
typedef struct { Sign sign; long step; } Knowledge;

typedef struct {
  const ScProgram *program;
  ScVariableId tracked[MAX_TRACKED];
  int tracked_count;
  Knowledge *explored;  // by variable, for the state being worked on
  Knowledge *followed;  // by variable, along the error path
  ScStep *steps;
  long *premises;  // by step: the step whose knowledge it used
  size_t step_count;
  ScSymbol symbols[MAX_TRACKED];
  ScSketch sketch;
} Zero;

static const ScExprKind *kind_of(const Zero *self, ScExprId expr) {
  return &self->program->exprs.items[expr].kind;
}

// The variable that `condition` compares with zero, and the sign that the outcome gives it.
static long tested_variable(const Zero *self, ScOp_ScAssume_Body assume, Sign *sign) {
  const ScExprKind *test = kind_of(self, assume.condition);
  if (test->tag != ScExprKind_Binary) return NONE;
  ScBinaryOp op = test->binary._0;
  const ScExprKind *left = kind_of(self, test->binary._1), *right = kind_of(self, test->binary._2);
  if ((op != ScBinaryOp_Eq && op != ScBinaryOp_Ne) || left->tag != ScExprKind_Variable) return NONE;
  if (right->tag != ScExprKind_Constant || right->constant != 0) return NONE;
  // Minus zero is equal to zero and has other bits.
  if (self->program->variables.items[left->variable].ty.kind == ScKind_Float) return NONE;
  *sign = (op == ScBinaryOp_Eq) == assume.holds ? ZERO : NONZERO;
  return left->variable;
}

// The variable about which an operation may make something known.
static long subject(const Zero *self, const ScOp *op) {
  Sign ignored;
  if (op->tag == ScOp_Assign) return op->assign.variable;
  return op->tag == ScOp_Assume ? tested_variable(self, op->assume, &ignored) : NONE;
}

// Runs one operation, and says whether an execution gets through. `premise` gets the step whose
// knowledge was used.
static bool run(const Zero *self, Knowledge *known, const ScOp *op, long step, long *premise) {
  *premise = NONE;
  if (op->tag == ScOp_Assume) {
    Sign sign;
    long variable = tested_variable(self, op->assume, &sign);
    if (variable == NONE) return true;
    if (known[variable].sign == EITHER) known[variable] = (Knowledge){sign, step};
    else *premise = known[variable].step;
    return known[variable].sign == sign;
  }
  if (op->tag == ScOp_Assign) {
    const ScExprKind *value = kind_of(self, op->assign.value);
    Sign sign = EITHER;
    if (value->tag == ScExprKind_Constant) sign = value->constant == 0 ? ZERO : NONZERO;
    if (value->tag == ScExprKind_Variable) {
      sign = known[value->variable].sign;
      *premise = known[value->variable].step;
    }
    known[op->assign.variable] = (Knowledge){sign, step};
  }
  if (op->tag == ScOp_Havoc) known[op->havoc.variable].sign = EITHER;
  if (op->tag == ScOp_Allocate) known[op->allocate.variable].sign = EITHER;
  if (op->tag == ScOp_Call) memset(known, 0, self->program->variables.length * sizeof *known);
  return true;
}

static void destroy(void *domain) {
  Zero *self = domain;
  free(self->explored);
  free(self->followed);
  free(self->steps);
  free(self->premises);
  free(self);
}

static void *create(const ScRawTask *task) {
  Zero *self = calloc(1, sizeof *self);
  if (!self) return NULL;
  self->program = task->program;
  self->explored = calloc(task->program->variables.length + 1, sizeof(Knowledge));
  self->followed = calloc(task->program->variables.length + 1, sizeof(Knowledge));
  if (self->explored && self->followed) return self;
  destroy(self);
  return NULL;
}

static ScStateId initial(void *domain) { return 0; }
static ScStateId enter(void *domain, ScStateId caller, ScEdgeId call) { return 0; }
static ScStateId leave(void *domain, ScStateId caller, ScEdgeId call, ScStateId exit) { return 0; }

static ScStateId post(void *domain, ScStateId state, const ScEdgeId *edges, size_t count) {
  Zero *self = domain;
  long premise;
  memset(self->explored, 0, self->program->variables.length * sizeof(Knowledge));
  for (int i = 0; i < self->tracked_count; i++) self->explored[self->tracked[i]].sign = state >> 2 * i & 3;
  for (size_t i = 0; i < count; i++) {
    if (!run(self, self->explored, &self->program->edges.items[edges[i]].op, 0, &premise)) return ScNO_STATE;
  }
  state = 0;
  for (int i = 0; i < self->tracked_count; i++) state |= self->explored[self->tracked[i]].sign << 2 * i;
  return state;
}

static const ScOp *op_at(const Zero *self, long index) {
  ScStep step = self->steps[index];
  return &self->program->edges.items[step.tag == ScStep_Take ? step.take : step.return_].op;
}

static void start_path(void *domain, const ScStep *steps, size_t count) {
  Zero *self = domain;
  free(self->steps);
  free(self->premises);
  self->steps = malloc(count * sizeof *steps);
  self->premises = malloc(count * sizeof *self->premises);
  // Without memory, no contradiction is found, which is sound.
  self->step_count = self->steps && self->premises ? count : 0;
  if (self->step_count) memcpy(self->steps, steps, count * sizeof *steps);
  memset(self->followed, 0, self->program->variables.length * sizeof(Knowledge));
}

static uint32_t follow(void *domain, uint32_t from) {
  Zero *self = domain;
  for (size_t step = from; step < self->step_count; step++) {
    if (!run(self, self->followed, op_at(self, step), step, &self->premises[step])) return step;
  }
  return ScNO_STEP;
}

static bool is_tracked(const Zero *self, ScVariableId variable) {
  for (int i = 0; i < self->tracked_count; i++) {
    if (self->tracked[i] == variable) return true;
  }
  return false;
}

// The interpolants speak of the variables along the chain of premises.
static const ScSketch *interpolate(void *domain, uint32_t end) {
  Zero *self = domain;
  ScSketch *sketch = &self->sketch;
  *sketch = (ScSketch){.symbols = {.items = self->symbols}, .pivot = end, .known = true};
  for (long step = self->premises[end]; step != NONE; step = self->premises[step]) {
    ScVariableId variable = subject(self, op_at(self, step));
    sketch->pivot = step;
    sketch->known &= is_tracked(self, variable);
    if (sketch->symbols.length < MAX_TRACKED) {
      self->symbols[sketch->symbols.length++] = (ScSymbol){.tag = ScSymbol_Variable, .variable = variable};
    }
  }
  sketch->width = end - sketch->pivot;
  return sketch;
}

static bool learn(void *domain, uint32_t end) {
  Zero *self = domain;
  int before = self->tracked_count;
  const ScSketch *sketch = interpolate(self, end);
  for (size_t i = 0; i < sketch->symbols.length && self->tracked_count < MAX_TRACKED; i++) {
    ScVariableId variable = sketch->symbols.items[i].variable;
    if (!is_tracked(self, variable)) self->tracked[self->tracked_count++] = variable;
  }
  return self->tracked_count > before;
}

const ScDomainTable *slicecheck_domain_zero(void) {
  static const ScDomainTable table = {
      .abi_version = ScABI_VERSION,
      .size = sizeof table,
      .create = create,
      .destroy = destroy,
      .initial = initial,
      .post = post,
      .enter = enter,
      .leave = leave,
      .start_path = start_path,
      .follow = follow,
      .interpolate = interpolate,
      .learn = learn,
  };
  return &table;
}
