// The plugin ABI of slicecheck. A plugin named NAME is the file libslicecheck_NAME.so, and exports
//
//     const ScDomainTable *slicecheck_domain_NAME(void);
//
// Generated from the sdk by `UPDATE_HEADER=1 cargo test -p slicecheck-sdk --test header`.

#ifndef SLICECHECK_H
#define SLICECHECK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef unsigned __int128 Scu128;

// The version of this ABI. It changes only when an existing plugin would stop working.
#define ScABI_VERSION 1

// The handle that says that no execution gets through.
#define ScNO_STATE 4294967295

// The answer of `follow` when no further step contradicts.
#define ScNO_STEP 4294967295

// The sizes of C's types, as gcc lays them out on x86.
enum ScDataModel
#if __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // __STDC_VERSION__ >= 202311L
 {
  // `int`, `long` and pointers have 32 bits.
  ScDataModel_Ilp32,
  // `long` and pointers have 64 bits.
  ScDataModel_Lp64,
};
#if __STDC_VERSION__ >= 202311L
typedef enum ScDataModel ScDataModel;
#else
typedef uint8_t ScDataModel;
#endif // __STDC_VERSION__ >= 202311L

// How the bits of a value are read.
enum ScKind
#if __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // __STDC_VERSION__ >= 202311L
 {
  // A natural number.
  ScKind_Unsigned,
  // A two's-complement integer.
  ScKind_Signed,
  // An address. It computes like an unsigned number.
  ScKind_Pointer,
  // An IEEE 754 number of 32, 64 or 128 bits, or the x87's of 80.
  ScKind_Float,
};
#if __STDC_VERSION__ >= 202311L
typedef enum ScKind ScKind;
#else
typedef uint8_t ScKind;
#endif // __STDC_VERSION__ >= 202311L

// What an unknown value stands for.
enum ScSource
#if __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // __STDC_VERSION__ >= 202311L
 {
  // An input of the program: `__VERIFIER_nondet_int`, `scanf`, an argument of the entry.
  ScSource_Input,
  // The result of an undefined function or of inline assembly, or the choice whether a
  // library function fails.
  ScSource_Environment,
  // Whatever an uninitialised variable holds.
  ScSource_Uninitialised,
  // A definite value that is not modelled. A counterexample may not depend on it.
  ScSource_Approximation,
};
#if __STDC_VERSION__ >= 202311L
typedef enum ScSource ScSource;
#else
typedef uint8_t ScSource;
#endif // __STDC_VERSION__ >= 202311L

// Operators of one operand. [`crate::semantics::unary`] defines them.
enum ScUnaryOp
#if __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // __STDC_VERSION__ >= 202311L
 {
  // C's conversion to the expression's type, except that [`Type::BOOL`] gets the lowest bit.
  ScUnaryOp_Convert,
  // The same bits as another type of the same width.
  ScUnaryOp_Reinterpret,
  // Arithmetic negation.
  ScUnaryOp_Negate,
  // Flips each bit of an integer; on [`Type::BOOL`], logical negation.
  ScUnaryOp_Not,
  // A float's magnitude.
  ScUnaryOp_Abs,
  // The square root of a float of 32 or 64 bits.
  ScUnaryOp_Sqrt,
  // Rounds a float to a whole number, downwards.
  ScUnaryOp_Floor,
  // Rounds a float to a whole number, upwards.
  ScUnaryOp_Ceil,
  // Rounds a float to a whole number, towards zero.
  ScUnaryOp_Truncate,
  // Rounds a float to the nearest whole number, ties away from zero.
  ScUnaryOp_Round,
  // Rounds a float to the nearest whole number, ties to even.
  ScUnaryOp_RoundEven,
};
#if __STDC_VERSION__ >= 202311L
typedef enum ScUnaryOp ScUnaryOp;
#else
typedef uint8_t ScUnaryOp;
#endif // __STDC_VERSION__ >= 202311L

// Operators of two operands. [`crate::semantics::binary`] defines them.
enum ScBinaryOp
#if __STDC_VERSION__ >= 202311L
  : uint8_t
#endif // __STDC_VERSION__ >= 202311L
 {
  // Sum. Integers wrap around, here and below.
  ScBinaryOp_Add,
  // Difference.
  ScBinaryOp_Sub,
  // Product.
  ScBinaryOp_Mul,
  // Quotient; for integers rounded towards zero, and 0 for a zero divisor.
  ScBinaryOp_Div,
  // Integer remainder with the dividend's sign; the dividend for a zero divisor.
  ScBinaryOp_Rem,
  // Left shift, by the right operand read as unsigned, modulo the width.
  ScBinaryOp_Shl,
  // Right shift, counted likewise; it keeps the sign of a signed operand.
  ScBinaryOp_Shr,
  // Bitwise and.
  ScBinaryOp_And,
  // Bitwise or.
  ScBinaryOp_Or,
  // Bitwise exclusive or.
  ScBinaryOp_Xor,
  // `==`. Comparisons have the type [`Type::BOOL`].
  ScBinaryOp_Eq,
  // `!=`.
  ScBinaryOp_Ne,
  // `<`.
  ScBinaryOp_Lt,
  // `<=`.
  ScBinaryOp_Le,
};
#if __STDC_VERSION__ >= 202311L
typedef enum ScBinaryOp ScBinaryOp;
#else
typedef uint8_t ScBinaryOp;
#endif // __STDC_VERSION__ >= 202311L

// Names a function.
typedef uint32_t ScFunctionId;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_u8 {
  uint8_t *items;
  size_t length;
  size_t capacity;
} ScList_u8;

// A `String` with a C layout: UTF-8, not terminated.
typedef struct ScText {
  struct ScList_u8 bytes;
} ScText;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Text {
  struct ScText *items;
  size_t length;
  size_t capacity;
} ScList_Text;

// Names a source file.
typedef uint32_t ScFileId;

// A place in a file as it is on disk, whatever `#line` says. Lines and columns count from 1;
// line 0 marks code that has no source text.
typedef struct ScPosition {
  // The file.
  ScFileId file;
  // The line.
  uint32_t line;
  // The column.
  uint32_t column;
} ScPosition;

// Names a location.
typedef uint32_t ScLocationId;

// Names a variable.
typedef uint32_t ScVariableId;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_VariableId {
  ScVariableId *items;
  size_t length;
  size_t capacity;
} ScList_VariableId;

// A function's interface; its body is the edges between `entry` and `exit`.
typedef struct ScFunction {
  // The name in the source.
  struct ScText name;
  // Where it is defined.
  struct ScPosition position;
  // Where its body starts. No edge leads here.
  ScLocationId entry;
  // Where it returns. No edge starts here.
  ScLocationId exit;
  // The variables that get the arguments.
  struct ScList_VariableId parameters;
  // The variables that hold its results at `exit`.
  struct ScList_VariableId results;
} ScFunction;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Function {
  struct ScFunction *items;
  size_t length;
  size_t capacity;
} ScList_Function;

// The type of a value. Values are held as their bits, zero-extended to a `u128`.
typedef struct ScType {
  // How the bits are read.
  ScKind kind;
  // The width, from 1 to 128.
  uint8_t bits;
} ScType;

// Who can name a variable.
typedef enum ScScope_Tag {
  // Every function.
  ScScope_Global,
  // One activation of this function.
  ScScope_Local,
} ScScope_Tag;

typedef struct ScScope {
  ScScope_Tag tag;
  union {
    struct {
      ScFunctionId local;
    };
  };
} ScScope;

// A scalar without an address.
typedef struct ScVariable {
  // The name in the source; for a temporary, a description.
  struct ScText name;
  // Where it is declared.
  struct ScPosition position;
  // Its type.
  struct ScType ty;
  // Who can name it.
  struct ScScope scope;
  // Whether it was made up to hold an intermediate value, and has no name in the source.
  bool temporary;
} ScVariable;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Variable {
  struct ScVariable *items;
  size_t length;
  size_t capacity;
} ScList_Variable;

// How long an object lives.
typedef enum ScStorage_Tag {
  // For the whole execution.
  ScStorage_Static,
  // For one activation of a function, which writes or scrambles it before it reads it. The host
  // makes those of recursive functions dynamic, so a domain sees one instance at a time.
  ScStorage_Automatic,
  // From an [`super::Op::Allocate`] on; each makes a new instance.
  ScStorage_Dynamic,
  // Not data: the address stands for this function.
  ScStorage_Code,
} ScStorage_Tag;

typedef struct ScStorage {
  ScStorage_Tag tag;
  union {
    struct {
      ScFunctionId automatic;
    };
    struct {
      ScFunctionId code;
    };
  };
} ScStorage;

// Names an expression.
typedef uint32_t ScExprId;

// One scalar of an object's initial contents.
typedef struct ScInitial {
  // The first byte.
  uint64_t offset;
  // An expression without variables and loads.
  ScExprId value;
} ScInitial;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Initial {
  struct ScInitial *items;
  size_t length;
  size_t capacity;
} ScList_Initial;

// The name of a scalar inside an object.
typedef struct ScPart {
  // Its first byte.
  uint64_t offset;
  // What follows the object's name in C: `.corner[1].x`.
  struct ScText path;
} ScPart;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Part {
  struct ScPart *items;
  size_t length;
  size_t capacity;
} ScList_Part;

// A run of bytes with an address of its own, or an allocation site that makes such runs.
//
// Addresses are not null, are aligned, and do not overlap; nothing else is known about them. An
// address that is derived from no object's refers to the memory outside the program.
typedef struct ScObject {
  // The name in the source, or a description.
  struct ScText name;
  // Where it is declared.
  struct ScPosition position;
  // How long it lives.
  struct ScStorage storage;
  // The number of bytes; 0 for an allocation site.
  uint64_t size;
  // A power of two that divides its address.
  uint64_t alignment;
  // Whether the bytes that `initial` leaves out start as zeros, not as any values.
  bool zeroed;
  // Whether writing it is undefined, as for a string literal. Unknown code leaves it alone.
  bool constant;
  // What a static object holds at the start, by rising offset and without overlaps.
  struct ScList_Initial initial;
  // Names for the parts of it that the program mentions, in any order.
  struct ScList_Part parts;
} ScObject;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Object {
  struct ScObject *items;
  size_t length;
  size_t capacity;
} ScList_Object;

// A point of control.
typedef struct ScLocation {
  // The function that it lies in.
  ScFunctionId function;
} ScLocation;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Location {
  struct ScLocation *items;
  size_t length;
  size_t capacity;
} ScList_Location;

// Names an object.
typedef uint32_t ScObjectId;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_ExprId {
  ScExprId *items;
  size_t length;
  size_t capacity;
} ScList_ExprId;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_FunctionId {
  ScFunctionId *items;
  size_t length;
  size_t capacity;
} ScList_FunctionId;

// Names a target.
typedef uint32_t ScTargetId;

// What an edge does. Addresses have the pointer type, and sizes the data model's size type.
typedef enum ScOp_Tag {
  // Nothing.
  ScOp_Skip,
  // Sets a variable to a value of its own type.
  ScOp_Assign,
  // Lets only those executions pass in which a condition has the given outcome.
  ScOp_Assume,
  // Sets a variable to any value.
  ScOp_Havoc,
  // Writes a value to memory.
  ScOp_Store,
  // Copies bytes, as `memmove` does.
  ScOp_Copy,
  // Sets bytes to one value, as `memset` does.
  ScOp_Fill,
  // Sets bytes to any values.
  ScOp_Scramble,
  // Hands a pointer to unknown code, which sets the whole object that it points into to any
  // bytes, unless that is constant. The `Forget` edges after it cover what else is in reach.
  ScOp_Clobber,
  // Unknown code may have changed any instance of an object. A proof must allow for any bytes
  // there; a counterexample must leave them as they are.
  ScOp_Forget,
  // Makes a new instance of a [`super::Storage::Dynamic`] object. It never fails.
  ScOp_Allocate,
  // Runs a function from its entry to its exit. The callee's other variables start with any
  // values, and each activation has its own.
  ScOp_Call,
  // Calls the function at an address. The host replaces it by direct calls, so no domain
  // sees one.
  ScOp_CallPointer,
  // Shows a value to an observer. It changes nothing.
  ScOp_Output,
  // Reaches a target, which ends the execution.
  ScOp_Reach,
  // Changes nothing, but an execution that passes it may not be a real one.
  ScOp_Approximate,
  // A construct that is not modelled. If it is reachable, no target is proved unreachable.
  ScOp_Unsupported,
} ScOp_Tag;

typedef struct ScOp_ScAssign_Body {
  // The variable written.
  ScVariableId variable;
  // Its new value.
  ScExprId value;
} ScOp_ScAssign_Body;

typedef struct ScOp_ScAssume_Body {
  // An expression of type [`super::Type::BOOL`].
  ScExprId condition;
  // The outcome that passes.
  bool holds;
} ScOp_ScAssume_Body;

typedef struct ScOp_ScHavoc_Body {
  // The variable written.
  ScVariableId variable;
  // What the value stands for.
  ScSource source;
  // The function or construct that yields it; empty for an uninitialised variable.
  struct ScText origin;
} ScOp_ScHavoc_Body;

typedef struct ScOp_ScStore_Body {
  // The first byte written.
  ScExprId address;
  // The value, whose type gives the number of bytes.
  ScExprId value;
} ScOp_ScStore_Body;

typedef struct ScOp_ScCopy_Body {
  // The first byte written.
  ScExprId to;
  // The first byte read.
  ScExprId from;
  // The number of bytes.
  ScExprId size;
} ScOp_ScCopy_Body;

typedef struct ScOp_ScFill_Body {
  // The first byte written.
  ScExprId to;
  // An expression of type [`super::Type::BYTE`].
  ScExprId byte;
  // The number of bytes.
  ScExprId size;
} ScOp_ScFill_Body;

typedef struct ScOp_ScScramble_Body {
  // The first byte written.
  ScExprId to;
  // The number of bytes.
  ScExprId size;
  // What the values stand for.
  ScSource source;
} ScOp_ScScramble_Body;

typedef struct ScOp_ScClobber_Body {
  // The pointer handed out.
  ScExprId pointer;
  // The function or construct that gets it.
  struct ScText origin;
} ScOp_ScClobber_Body;

typedef struct ScOp_ScForget_Body {
  // The object in reach of the unknown code.
  ScObjectId object;
} ScOp_ScForget_Body;

typedef struct ScOp_ScAllocate_Body {
  // Gets the instance's address.
  ScVariableId variable;
  // The allocation site.
  ScObjectId object;
  // The instance's number of bytes.
  ScExprId size;
} ScOp_ScAllocate_Body;

typedef struct ScOp_ScCall_Body {
  // The callee.
  ScFunctionId function;
  // One value for each parameter, of the parameter's type.
  struct ScList_ExprId arguments;
  // Variables that get the callee's results, of the same types; empty to drop them.
  struct ScList_VariableId results;
} ScOp_ScCall_Body;

typedef struct ScOp_ScCallPointer_Body {
  // The callee's address.
  ScExprId pointer;
  // As for `Call`, by the type that the pointer was declared with.
  struct ScList_ExprId arguments;
  // Likewise.
  struct ScList_VariableId results;
  // Functions whose type the program never turns into the pointer's, in rising order.
  struct ScList_FunctionId unrelated;
} ScOp_ScCallPointer_Body;

typedef struct ScOp_ScOutput_Body {
  // The value shown.
  ScExprId value;
} ScOp_ScOutput_Body;

typedef struct ScOp_ScReach_Body {
  // The target.
  ScTargetId target;
} ScOp_ScReach_Body;

typedef struct ScOp_ScApproximate_Body {
  // What is over-approximated from here on.
  struct ScText reason;
} ScOp_ScApproximate_Body;

typedef struct ScOp_ScUnsupported_Body {
  // Names the construct.
  struct ScText reason;
} ScOp_ScUnsupported_Body;

typedef struct ScOp {
  ScOp_Tag tag;
  union {
    ScOp_ScAssign_Body assign;
    ScOp_ScAssume_Body assume;
    ScOp_ScHavoc_Body havoc;
    ScOp_ScStore_Body store;
    ScOp_ScCopy_Body copy;
    ScOp_ScFill_Body fill;
    ScOp_ScScramble_Body scramble;
    ScOp_ScClobber_Body clobber;
    ScOp_ScForget_Body forget;
    ScOp_ScAllocate_Body allocate;
    ScOp_ScCall_Body call;
    ScOp_ScCallPointer_Body call_pointer;
    ScOp_ScOutput_Body output;
    ScOp_ScReach_Body reach;
    ScOp_ScApproximate_Body approximate;
    ScOp_ScUnsupported_Body unsupported;
  };
} ScOp;

// One operation between two locations of a function.
//
// A location with several outgoing edges has only `Assume` and `Skip` edges; usually they are the
// two outcomes of one condition. An execution that finds no edge to take ends there, as after
// `exit` or a failed assumption, unless the location is its function's exit.
typedef struct ScEdge {
  // Where the edge starts.
  ScLocationId from;
  // Where it ends.
  ScLocationId to;
  // What it does.
  struct ScOp op;
  // The source text that it came from.
  struct ScPosition position;
} ScEdge;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Edge {
  struct ScEdge *items;
  size_t length;
  size_t capacity;
} ScList_Edge;

// What an expression computes.
typedef enum ScExprKind_Tag {
  // These bits.
  ScExprKind_Constant,
  // A variable's value.
  ScExprKind_Variable,
  // The address of an object's first byte. Never used for [`super::Storage::Dynamic`].
  ScExprKind_Address,
  // The value in memory at an address.
  ScExprKind_Load,
  // An operator applied to one operand.
  ScExprKind_Unary,
  // An operator applied to two operands of one type. The exception is `Add` and `Sub` with a
  // pointer on the left, whose right operand has the type [`super::DataModel::size`].
  ScExprKind_Binary,
  // `condition ? first : second`, with a condition of type [`Type::BOOL`].
  ScExprKind_Select,
} ScExprKind_Tag;

typedef struct ScExprKind_ScUnary_Body {
  ScUnaryOp _0;
  ScExprId _1;
} ScExprKind_ScUnary_Body;

typedef struct ScExprKind_ScBinary_Body {
  ScBinaryOp _0;
  ScExprId _1;
  ScExprId _2;
} ScExprKind_ScBinary_Body;

typedef struct ScExprKind_ScSelect_Body {
  ScExprId _0;
  ScExprId _1;
  ScExprId _2;
} ScExprKind_ScSelect_Body;

typedef struct ScExprKind {
  ScExprKind_Tag tag;
  union {
    struct {
      Scu128 constant;
    };
    struct {
      ScVariableId variable;
    };
    struct {
      ScObjectId address;
    };
    struct {
      ScExprId load;
    };
    ScExprKind_ScUnary_Body unary;
    ScExprKind_ScBinary_Body binary;
    ScExprKind_ScSelect_Body select;
  };
} ScExprKind;

// One node of an expression. Its operands have smaller ids than it has.
typedef struct ScExpr {
  // What is computed.
  struct ScExprKind kind;
  // The type of the result.
  struct ScType ty;
} ScExpr;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Expr {
  struct ScExpr *items;
  size_t length;
  size_t capacity;
} ScList_Expr;

// An assertion, an error call or an error label. Each gets a verdict of its own.
typedef struct ScTarget {
  // How the source has it: `assert(x > 0)`, `__VERIFIER_error(7)`, `ERROR:`.
  struct ScText description;
  // The C label of the statement that it lies in, or empty.
  struct ScText label;
  // Where it stands.
  struct ScPosition position;
} ScTarget;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Target {
  struct ScTarget *items;
  size_t length;
  size_t capacity;
} ScList_Target;

// A whole program with its targets.
typedef struct ScProgram {
  // The width of addresses.
  ScDataModel data_model;
  // Whether pointers from outside stay outside, as SV-COMP has it: they point to none of the
  // program's objects, and any address outside them, even null, can be read and written.
  // Otherwise they may also point to any object whose address was handed out.
  bool sealed;
  // Where executions start: a function without parameters that nothing calls.
  ScFunctionId start;
  // The paths of the source files.
  struct ScList_Text files;
  // Every function has a body; undefined ones are modelled where they are called.
  struct ScList_Function functions;
  // The scalars that have no address. All start with any value.
  struct ScList_Variable variables;
  // The things that have one.
  struct ScList_Object objects;
  // The locations of all functions.
  struct ScList_Location locations;
  // The edges of all functions.
  struct ScList_Edge edges;
  // The nodes of all expressions; equal ones are shared.
  struct ScList_Expr exprs;
  // What must not be reached.
  struct ScList_Target targets;
} ScProgram;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_u32 {
  uint32_t *items;
  size_t length;
  size_t capacity;
} ScList_u32;

// Names an edge.
typedef uint32_t ScEdgeId;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_EdgeId {
  ScEdgeId *items;
  size_t length;
  size_t capacity;
} ScList_EdgeId;

// Many short rows in one allocation: row `n` is `items[starts[n]..starts[n + 1]]`.
typedef struct ScRows_EdgeId {
  struct ScList_u32 starts;
  struct ScList_EdgeId items;
} ScRows_EdgeId;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_u64 {
  uint64_t *items;
  size_t length;
  size_t capacity;
} ScList_u64;

// A set of small numbers, one bit each.
typedef struct ScBitSet {
  struct ScList_u64 words;
} ScBitSet;

// Many short rows in one allocation: row `n` is `items[starts[n]..starts[n + 1]]`.
typedef struct ScRows_VariableId {
  struct ScList_u32 starts;
  struct ScList_VariableId items;
} ScRows_VariableId;

// A set of global variables and of objects, by the indexes of their ids.
typedef struct ScFootprint {
  // The global variables.
  struct ScBitSet variables;
  // The objects. Allocating one counts as writing it.
  struct ScBitSet objects;
  // Whether the memory outside the program belongs to it.
  bool outside;
} ScFootprint;

// What is known about a function, together with everything that it calls.
typedef struct ScFunctionFacts {
  // What it may read or write.
  struct ScFootprint touches;
  // What it may write.
  struct ScFootprint writes;
  // Its own variables, with the parameters and results.
  struct ScList_VariableId locals;
  // Whether it may be active twice at once.
  bool recursive;
} ScFunctionFacts;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_FunctionFacts {
  struct ScFunctionFacts *items;
  size_t length;
  size_t capacity;
} ScList_FunctionFacts;

// What an address may point into.
typedef struct ScPointees {
  // The program's objects, by the indexes of their ids.
  struct ScBitSet objects;
  // Whether it may also refer to memory outside the program.
  bool outside;
} ScPointees;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Pointees {
  struct ScPointees *items;
  size_t length;
  size_t capacity;
} ScList_Pointees;

// The facts about one program.
typedef struct ScFacts {
  // By location: the edges that start there.
  struct ScRows_EdgeId outgoing;
  // By location: the edges that end there.
  struct ScRows_EdgeId incoming;
  // Locations that together cut every cycle within a function. Locations are numbered so that
  // every edge leads to a higher id or to one of these, and a loop's body comes before its exit.
  struct ScBitSet loop_heads;
  // By edge: the local variables whose values are needed before it, or are written by it, and
  // are never read after it.
  struct ScRows_VariableId dying;
  // By function.
  struct ScList_FunctionFacts functions;
  // By expression: an index into `pointee_sets`.
  struct ScList_u32 pointee_set_of;
  // The different sets that addresses point into.
  struct ScList_Pointees pointee_sets;
  // The static objects that nothing writes, so that they keep their initial contents.
  struct ScBitSet unchanging;
  // The objects that a pointer from outside may point into; none in a sealed program.
  struct ScBitSet escaped;
  // The edges that can bear on whether a target is reached: the program's slice. One that is
  // left out may be taken as `Skip`, or, if nothing that matters follows it, not taken at all.
  struct ScBitSet slice;
  // The locations from which a target or an unsupported construct may still be reached.
  struct ScBitSet hopeful;
} ScFacts;

// What a domain is started on. All of it outlives the domain.
typedef struct ScRawTask {
  // The program.
  const struct ScProgram *program;
  // What is known about it.
  const struct ScFacts *facts;
  // Whether what is learnt applies only at the locations where the interpolants had it.
  bool local_precision;
  // The milliseconds that the next solver call may take; 0 once the run is stopped.
  uint64_t (*time_left)(const void *host);
  // Whether the run is stopped. Any thread may ask, so as to interrupt a solver.
  bool (*is_stopped)(const void *host);
  // The argument of `time_left` and `is_stopped`.
  const void *host;
} ScRawTask;

// Names a state of one domain. Equal handles mean equal states.
typedef uint32_t ScStateId;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_StateId {
  ScStateId *items;
  size_t length;
  size_t capacity;
} ScList_StateId;

// One edge within a [`Block`].
typedef struct ScArc {
  // The node that it leaves.
  uint32_t from;
  // The node that it enters.
  uint32_t to;
  // What it does.
  ScEdgeId edge;
} ScArc;

// One step of a path. A call takes two, with the callee's steps between them.
typedef enum ScStep_Tag {
  // Takes an edge; for a call, binds the parameters and moves to the callee's entry.
  ScStep_Take,
  // Comes back from the callee's exit, over this call edge, and assigns its results.
  ScStep_Return,
} ScStep_Tag;

typedef struct ScStep {
  ScStep_Tag tag;
  union {
    struct {
      ScEdgeId take;
    };
    struct {
      ScEdgeId return_;
    };
  };
} ScStep;

// Something that a precision can track and an interpolant can mention.
typedef enum ScSymbol_Tag {
  // A variable.
  ScSymbol_Variable,
  // The memory cell at this offset, in every instance of an object.
  ScSymbol_Cell,
} ScSymbol_Tag;

typedef struct ScSymbol_ScCell_Body {
  ScObjectId _0;
  uint32_t _1;
} ScSymbol_ScCell_Body;

typedef struct ScSymbol {
  ScSymbol_Tag tag;
  union {
    struct {
      ScVariableId variable;
    };
    ScSymbol_ScCell_Body cell;
  };
} ScSymbol;

// A `Vec` with a C layout. Only the side of the plugin boundary that made it may grow or drop it.
typedef struct ScList_Symbol {
  struct ScSymbol *items;
  size_t length;
  size_t capacity;
} ScList_Symbol;

// What the interpolants of a sliced prefix are about.
typedef struct ScSketch {
  // The variables and cells that they mention.
  struct ScList_Symbol symbols;
  // The index of the first step after which the interpolant is not trivial.
  uint32_t pivot;
  // The number of steps after which it is not trivial.
  uint32_t width;
  // Whether the contradiction rests on non-linear arithmetic.
  bool nonlinear;
  // Whether the precision has all of it already, so that learning it would change nothing.
  bool known;
} ScSketch;

// A conjunction of conditions on a program's variables and objects, made outside the program.
// It has its own table of expressions.
typedef struct ScFormula {
  // The nodes that the formula's [`ExprId`]s index.
  struct ScList_Expr exprs;
  // Expressions of type [`Type::BOOL`] that all hold. None at all means true.
  struct ScList_ExprId conjuncts;
  // Whether it leaves out some of what it describes. A proof that fails for lack of that is
  // not taken for a wrong one.
  bool is_partial;
} ScFormula;

// The functions of a domain. Each does what the method of the same name in the Rust trait
// `Domain` does, with the result of `create` as its first argument.
//
// One domain is used by one thread, but several may exist at once. A pointer that a function
// returns stays the domain's, and must be valid until the next call; null means an empty value.
// A function marked optional may be null.
typedef struct ScDomainTable {
  // [`ABI_VERSION`].
  uint32_t abi_version;
  // The size of this table in bytes, so that later hosts can add optional functions.
  uint32_t size;
  // Starts a domain; null if that fails.
  void *(*create)(const struct ScRawTask *task);
  // Ends a domain.
  void (*destroy)(void *domain);
  // The state at the start. All earlier handles become invalid.
  ScStateId (*initial)(void *domain);
  // Runs consecutive edges. A domain has either this or `cross`.
  ScStateId (*post)(void *domain, ScStateId state, const ScEdgeId *edges, size_t count);
  // Takes all paths of a block at once.
  const struct ScList_StateId *(*cross)(void *domain,
                                        ScStateId state,
                                        const struct ScArc *arcs,
                                        size_t count);
  // Optional: one path through a block.
  const struct ScList_EdgeId *(*trace)(void *domain,
                                       ScStateId state,
                                       const struct ScArc *arcs,
                                       size_t count,
                                       ScStateId end);
  // The state at a callee's entry.
  ScStateId (*enter)(void *domain, ScStateId caller, ScEdgeId call);
  // The state after a call.
  ScStateId (*leave)(void *domain, ScStateId caller, ScEdgeId call, ScStateId exit);
  // Optional: a coarser state to store where a cycle is cut.
  ScStateId (*widen)(void *domain, ScStateId state, ScLocationId head);
  // Optional: a handle for the same state that survives `sweep`. Equal states must get equal ones.
  ScStateId (*keep)(void *domain, ScStateId state);
  // Optional: handles that did not come from `keep` will not be used again.
  void (*sweep)(void *domain);
  // Begins to follow an error path, whose steps are valid during this call only.
  void (*start_path)(void *domain, const struct ScStep *steps, size_t count);
  // The next contradicting step from `from` on, or [`NO_STEP`].
  uint32_t (*follow)(void *domain, uint32_t from);
  // Optional: a cheap estimate of `interpolate`.
  const struct ScSketch *(*sketch)(void *domain, uint32_t end);
  // Interpolates the sliced prefix that ends at step `end`.
  const struct ScSketch *(*interpolate)(void *domain, uint32_t end);
  // Optional: one interpolant of that prefix.
  const struct ScFormula *(*interpolant)(void *domain, uint32_t end, uint32_t index);
  // Extends the precision by that prefix, and says whether it grew.
  bool (*learn)(void *domain, uint32_t end);
  // Optional: what holds in a state.
  const struct ScFormula *(*describe)(void *domain, ScStateId state);
  // Optional: the precision as conditions.
  const struct ScFormula *(*precision)(void *domain);
  // Optional: extends the precision by an earlier run's.
  void (*adopt)(void *domain, const struct ScFormula *precision);
  // Optional: null, or a message once the domain has failed. The host then trusts none of its
  // answers.
  const char *(*failure)(void *domain);
} ScDomainTable;

#endif  /* SLICECHECK_H */
